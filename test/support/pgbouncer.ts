import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { claimPort } from '../../apps/api/src/runtime/http/claim-port';
import { connect } from './postgres';
import { which } from './programs';
import { tempFolder, until } from './resources';
import { launch } from './service';

/** The address of `db` through a PgBouncer with these settings. */
export async function startPgBouncer(db, ...settings) {
  const [url, port] = [new URL(db.url), await claimPort('127.0.0.1', 0)];
  const file = join(tempFolder(), 'pgbouncer.ini');
  const name = url.pathname.slice(1);
  const lines = [
    '[databases]',
    `${name} = host=127.0.0.1 port=${url.port} user=${url.username} password=${url.password}`,
    ...['[pgbouncer]', 'listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
    ...['auth_type = any', 'default_pool_size = 60', ...settings],
  ];
  writeFileSync(file, `${lines.join('\n')}\n`);
  chmodSync(file, 0o644);
  // It refuses to run as root.
  const user = process.getuid() === 0 ? ['-u', 'nobody'] : [];
  launch({}, { command: [which('pgbouncer'), ...user, file] });
  url.port = `${port}`;
  await until(() => connect(url.href).query('SELECT'));
  return url.href;
}
