import type { Response } from 'express';
import { pipeline } from 'node:stream/promises';

/** Sends a file as fast as its reader takes it. `pages` must give at least one. */
export async function sendCsv(
  response: Response,
  name: string,
  pages: AsyncGenerator<string>,
): Promise<void> {
  // Before any header is sent, so that an outage is still a 503.
  const first = await pages.next();
  response.attachment(name).write(first.value);
  await pipeline(pages, response);
}
