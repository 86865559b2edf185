import { LONGEST_RULES } from '../test/support/long-rules';
import { printTable, whole } from './report';
import type { Rig } from './rig';
import type { Service } from './service';
import { MOST, slowestRedirect } from './watch';

const LONG_LINKS = 1000;

const READS = {
  Export: '/v2/exports/urls',
  List: '/v2/urls?limit=1000',
  'List, v1': '/urls?per_page=1000',
  "List, Shlink's": '/rest/v3/short-urls?itemsPerPage=1000',
  'Events that hold such rules': '/events?per_page=1000',
  'History that holds such rules': '/v2/urls/1/history?limit=1000',
};

/** Single requests that touch very many bytes, each on a new service. */
export async function large(rig: Rig, { links }: { links: number }): Promise<void> {
  const rows: string[][] = [];
  async function measure(name: string, method: string, path: string): Promise<void> {
    const service = await rig.startService();
    await service.time('GET', '/plain');
    const started = performance.now();
    const asked = download(service, method, path);
    const slowest = await slowestRedirect(service, '/plain', asked);
    const answer = await asked;
    const [seconds, megabytes] = [(performance.now() - started) / 1000, service.peakMegabytes()];
    if (answer.status >= 300 || megabytes > MOST.megabytes || slowest > MOST.redirectMs) {
      console.error(`Past a limit: ${name}`);
      process.exitCode = 1;
    }
    rows.push([
      name,
      ...[answer.status, answer.bytes / 2 ** 20, seconds, megabytes, slowest].map(whole),
    ]);
    await service.stop();
  }

  await addLongLinks(rig);
  for (const [name, path] of Object.entries(READS)) await measure(name, 'GET', path);

  await rig.addLinks(LONG_LINKS + 2, LONG_LINKS + 1 + links);
  await rig.query(`UPDATE urls SET user_id = 1 WHERE id > ${LONG_LINKS + 1}`);
  await rig.query('VACUUM ANALYZE urls');
  await measure(`Handing over ${whole(links)} links`, 'DELETE', '/v2/users/1?give_links_to=2');
  if ((await rig.count('urls WHERE user_id = 2')) !== links) process.exitCode = 1;
  await measure('Deleting them with their user, in v1', 'DELETE', '/users/2');
  if ((await rig.count('urls')) !== LONG_LINKS + 1) process.exitCode = 1;
  printTable(
    ['Request', 'Status', 'Answer, MB', 'Seconds', 'Most resident MB', 'Slowest redirect, ms'],
    rows,
  );
}

/** The first is made through the API, which shows that its rules are allowed. */
async function addLongLinks(rig: Rig): Promise<void> {
  const service = await rig.startService();
  const original_url = 'https://example.com/'.padEnd(8192, 'x');
  await service.time('POST', '/v2/urls', { original_url, rules: LONGEST_RULES });
  await rig.query(`
    INSERT INTO urls (short_code, original_url, title, is_active, rules)
    SELECT 'long' || n, original_url, title, true, rules FROM urls, generate_series(2, ${LONG_LINKS}) n;
    INSERT INTO events (url_id, event_type, details) SELECT 1, 'updated', jsonb_build_object('rules', rules) FROM urls`);
  await service.time('POST', '/v2/urls', {
    original_url: 'https://example.com/',
    short_code: 'plain',
  });
  await service.stop();
}

/** It keeps none of the answer, whose collection would be counted as a slow redirect. */
async function download({ url, key }: Service, method: string, path: string) {
  const { status, body } = await fetch(url + path, { method, headers: { 'X-API-Key': key } });
  let bytes = 0;
  for await (const piece of (body ?? []) as AsyncIterable<Uint8Array>) bytes += piece.length;
  return { status, bytes };
}
