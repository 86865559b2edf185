import type { INestApplicationContext } from '@nestjs/common';
import { withDeadline } from '@waypost/async';
import { EventWriter } from '@waypost/events';
import { OperatorError } from '@waypost/settings';
import { UnreadableFileError } from '@waypost/tables';
import pino from 'pino';
import { isOutage } from '../../platform/database/faults';
import { ClientError } from '../../platform/errors/client-error';
import { type ServiceSettings, withAddresses } from '../../platform/settings/settings';
import { createApp } from '../create-app';
import { connect } from '../database/connect';
import { type Context, printable } from './context';
import { type DatabaseOptions, withDatabase } from './with-database';

const FLUSH_PATIENCE_MS = 30_000;

const NOT_MIGRATED =
  'This database is from an earlier version, and was left as it is. ' +
  'Back it up, and then upgrade it by starting this version or with "waypost migrate".';

/** Runs `work` on the same services as the server's, so that the same rules hold. No job runs. */
export function withApp<T>(
  { settings }: Context,
  work: (app: INestApplicationContext) => Promise<T>,
  options?: DatabaseOptions,
): Promise<T> {
  return withDatabase(
    settings,
    (url, state) => {
      if (state === 'earlier') throw new OperatorError(NOT_MIGRATED);
      return runApp(withAddresses(settings, settings.port, url), work);
    },
    options,
  );
}

async function runApp<T>(
  settings: ServiceSettings,
  work: (app: INestApplicationContext) => Promise<T>,
): Promise<T> {
  // A command reports success only once its events are stored, so it needs no journal.
  const plain = {
    ...settings,
    journal: undefined,
    tracing: { ...settings.tracing, endpoint: undefined },
  };
  const app = await createApp(plain, pino({ level: 'silent' }), {
    render: () => Promise.resolve(''),
  });
  try {
    await connect(app);
    const result = await work(app);
    await withDeadline(app.get(EventWriter).flush(), FLUSH_PATIENCE_MS);
    return result;
  } catch (error) {
    throw inPlainWords(error);
  } finally {
    await app.close();
  }
}

function inPlainWords(error: unknown): unknown {
  if (isOutage(error))
    return new OperatorError(`The database is unavailable: ${(error as Error).message}`);
  if (error instanceof UnreadableFileError) return new OperatorError(printable(error.message));
  if (!(error instanceof ClientError)) return error;
  const fields = Object.entries(error.fields ?? {}).map(([name, problem]) => `${name} ${problem}`);
  return new OperatorError(printable(fields.join('; ') || error.message));
}
