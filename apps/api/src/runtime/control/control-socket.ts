import { explain, OperatorError } from '@waypost/settings';
import { once } from 'node:events';
import { lstatSync, mkdirSync, openSync, unlinkSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { basename, dirname } from 'node:path';
import { text } from 'node:stream/consumers';

/** A socket's address has room for about a hundred bytes, and a longer one is cut silently. */
function addressOf(path: string): string {
  if (Buffer.byteLength(path) < 100 || process.platform !== 'linux') return path;
  return `/proc/self/fd/${openSync(dirname(path), 'r')}/${basename(path)}`;
}

async function open(path: string): Promise<Socket> {
  const socket = connect(addressOf(path));
  await once(socket, 'connect');
  return socket;
}

/** Answers one JSON request for each connection, and only for the user that this process runs as. */
export async function serveControl(
  path: string,
  answer: (request: unknown) => Promise<object>,
): Promise<void> {
  mkdirSync(dirname(path), { recursive: true, mode: 0o711 });
  if (lstatSync(path, { throwIfNoEntry: false })?.isSocket()) {
    const living = await open(path).catch(() => undefined);
    living?.destroy();
    if (living)
      throw new OperatorError('another Waypost has it; set CONTROL_SOCKET to tell them apart');
    unlinkSync(path);
  }
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    let request = '';
    socket
      .setEncoding('utf8')
      .on('error', () => undefined)
      .on('data', (piece: string) => (request += piece));
    socket.on('end', () => {
      void (async () => ({ result: await answer(JSON.parse(request)) }))()
        .catch((error: unknown) => ({ error: explain(error) }))
        .then((reply) => socket.end(JSON.stringify(reply)));
    });
  });
  // The socket is made at once, and so is never open to others.
  const mask = process.umask(0o177);
  try {
    server.listen(addressOf(path));
  } finally {
    process.umask(mask);
  }
  await once(server, 'listening');
  process.on('exit', () => server.close());
}

/** Nothing if the process ended without an answer. */
export async function callControl(path: string, request: object): Promise<object | undefined> {
  const socket = await open(path).catch((error: unknown) => {
    throw new OperatorError(
      (error as NodeJS.ErrnoException).code === 'EACCES'
        ? `Only the user that Waypost runs as may open ${path}.`
        : `Waypost is not running: nothing answers at ${path}. Check DATA_DIR.`,
    );
  });
  const reply = await text(socket.end(JSON.stringify(request))).catch(() => '');
  const { result, error } = JSON.parse(reply || '{}') as { result?: object; error?: string };
  if (error !== undefined) throw new OperatorError(error);
  return result;
}
