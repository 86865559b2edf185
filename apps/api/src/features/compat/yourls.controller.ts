import {
  All,
  type ArgumentsHost,
  Catch,
  Controller,
  type ExceptionFilter,
  Req,
  Res,
  UseFilters,
} from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { RequestTrace } from '@waypost/observability';
import { type Request, type Response, urlencoded } from 'express';
import multer from 'multer';
import { promisify } from 'node:util';
import { FindsItsKey } from '../../platform/access/access';
import { ClientError, methodNotAllowed, STATUSES } from '../../platform/errors/client-error';
import { headersFor, toClientError } from '../../platform/errors/send-error';
import { sendText } from '../../platform/http/send-text';
import { DomainDirectory } from '../domains/domain-directory';
import { Callers } from '../users/keys/callers';
import { keyOf } from '../users/keys/credentials';
import { type Parameters, YourlsActions } from './yourls-actions';
import { type Answer, CALLBACK, render } from './yourls-formats';

const readForm = promisify(urlencoded({ limit: '64kb', parameterLimit: 50 }));
const readMultipart = promisify(
  multer({ limits: { fields: 50, fieldSize: 32 * 1024, files: 0 } }).none(),
);
const NAMES: Record<string, string | undefined> = { original_url: 'url', short_code: 'keyword' };
const HOW_TO_SIGN = 'Send a Waypost key as "signature", with no timestamp, username or password';

/** The body's come before the query's. Empty ones count as left out. */
function parametersOf({ query, body }: Request): Parameters {
  const all = Object.entries({ ...query, ...(body as object | undefined) } as Record<
    string,
    unknown
  >);
  return Object.fromEntries(
    all.flatMap(([name, value]) => (typeof value === 'string' && value ? [[name, value]] : [])),
  );
}

function send(
  request: Request,
  response: Response,
  status: number,
  answer: Answer,
  headers = {},
): void {
  const { format = 'xml', callback = '' } = parametersOf(request);
  const [type, body] = render(answer, format, callback);
  sendText(response, RequestTrace.of(request), status, type, body, {
    'X-Content-Type-Options': 'nosniff',
    ...headers,
  });
}

@Catch()
class YourlsErrors implements ExceptionFilter {
  catch(thrown: unknown, host: ArgumentsHost): void {
    const [request, response] = [
      host.switchToHttp().getRequest<Request>(),
      host.switchToHttp().getResponse<Response>(),
    ];
    const { code, fields, message: summary } = toClientError(thrown, RequestTrace.of(request));
    const { action, shorturl = '' } = parametersOf(request);
    const status = code === 'unauthorized' ? 403 : fields ? 400 : STATUSES[code];
    const problems = Object.entries(fields ?? {}).map(
      ([name, problem]) => `${NAMES[name] ?? name} ${problem}`,
    );
    const message =
      code === 'unauthorized'
        ? `The signature is missing or wrong. ${HOW_TO_SIGN}`
        : problems.join('; ') || summary;
    const answer = {
      ...(action === 'shorturl' &&
        fields && {
          status: 'fail',
          code: fields.short_code && !fields.original_url ? 'error:keyword' : 'error:nourl',
        }),
      ...(action === 'expand' && status === 404 && { keyword: shorturl }),
      message,
      errorCode: String(status),
      statusCode: String(status),
    };
    send(request, response, status, answer, status === 403 ? {} : headersFor(code));
  }
}

@ApiExcludeController()
@FindsItsKey()
@UseFilters(YourlsErrors)
@Controller('yourls-api.php')
export class YourlsController {
  constructor(
    private readonly callers: Callers,
    private readonly domains: DomainDirectory,
    private readonly actions: YourlsActions,
  ) {}

  @All()
  async answer(@Req() request: Request, @Res() response: Response): Promise<void> {
    if (request.method !== 'GET' && request.method !== 'POST') {
      response.set('Allow', 'GET, POST');
      throw methodNotAllowed();
    }
    await (request.is('multipart') ? readMultipart : readForm)(request, response).catch(() => {
      throw new ClientError(
        'bad_request',
        'The form cannot be read. It may have 50 fields and 64 KB, and no file',
      );
    });
    const parameters = parametersOf(request);
    const { signature, timestamp, username, password, format, callback = '' } = parameters;
    if (timestamp ?? (signature ? undefined : (username ?? password)))
      throw new ClientError('forbidden', HOW_TO_SIGN);
    if (format === 'jsonp' && !CALLBACK.test(callback))
      throw new ClientError('bad_request', 'callback must be the name of a function');
    const caller = await this.callers.ofKey(signature ?? keyOf(request));
    send(
      request,
      response,
      200,
      await this.actions.run(caller, this.domains.ofRequest(request.headers.host), parameters),
    );
  }
}
