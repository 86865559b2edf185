import { createLogger } from '@waypost/observability/logger';
import { type Settings, withAddresses } from '../../platform/settings/settings';
import { Supervisor } from '../cluster/supervisor';
import { serveControl } from '../control/control-socket';
import { obey } from '../control/controls';
import { startEmbeddedPostgres } from '../embedded-postgres/embedded-postgres';
import { claimPort } from '../http/claim-port';
import { banner, localAddress } from './banner';
import { handleSignals } from './signals';

export async function serve(settings: Settings): Promise<void> {
  const log = await createLogger(settings.log);
  let supervisor: Supervisor | undefined = undefined;
  let stop!: (cause: string) => void;
  const stopRequested = new Promise<string>((resolve) => (stop = resolve));
  handleSignals(() => supervisor, stop);

  const port = await claimPort(settings.host, settings.port);
  const database = settings.databaseUrl
    ? { url: settings.databaseUrl, makeRoom: () => undefined, stop: () => Promise.resolve() }
    : await startEmbeddedPostgres(settings.dataDir, (message) => log.error(message));
  const running = withAddresses(settings, port, database.url);
  const workers = (supervisor = new Supervisor(running, !settings.databaseUrl, log));
  await serveControl(settings.controlSocket, (request) =>
    obey(request, workers, () => stop('"waypost stop"')),
  ).catch((error: unknown) =>
    log.warn(
      `There is no control socket at ${settings.controlSocket}: ${(error as Error).message}`,
    ),
  );

  const stopping = new AbortController();
  try {
    const started = supervisor.start().then((newKey) => {
      if (!settings.auth) log.warn('AUTH is off: every caller is an administrator');
      log.info({ url: localAddress(running), workers: settings.workers }, 'Listening');
      // Standard error, so that the key stays out of the log stream.
      process.stderr.write(banner(running, newKey));
      const { backups } = settings;
      if (typeof backups === 'object' && backups.isOwn)
        void import('../backup/schedule').then(({ keepBackingUp }) =>
          keepBackingUp(database.url, backups, log, stopping.signal),
        );
      return stopRequested;
    });
    log.info(`Stopping on ${await Promise.race([started, stopRequested])}`);
  } finally {
    stopping.abort();
    database.makeRoom();
    if (!(await supervisor.stop())) process.exitCode = 1;
    await database.stop();
  }
  process.exit();
}
