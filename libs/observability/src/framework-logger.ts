import { Logger, PinoLogger } from 'nestjs-pino';
import type pino from 'pino';

/** These list every module and route at each start. */
const CHATTY = new Set<unknown>([
  'NestFactory',
  'InstanceLoader',
  'RoutesResolver',
  'RouterExplorer',
  'NestApplication',
]);

/** Nest's logger. It is made by hand, so that it works before the first provider exists. */
export class FrameworkLogger extends Logger {
  constructor(logger: pino.Logger) {
    super(new PinoLogger({ pinoHttp: { logger } }), {});
  }

  override log(message: unknown, ...rest: unknown[]): void {
    if (!CHATTY.has(rest.at(-1))) super.log(message, ...rest);
  }
}
