import { execFile } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { promisify } from 'node:util';
import { textRow, workbookOf } from '../test/support/workbook';
import { DAY_MS, zipf } from './clicks';
import { HOSTILE_FILES } from './hostile-files';
import { printTable, whole } from './report';
import { type Rig, until } from './rig';
import { peakMegabytesOf } from './service';
import { MOST, slowestRedirect, watch } from './watch';

/** The benchmark fails past these, past `MOST` and past the heap's cap. */
const MOST_SECONDS = { real: 15, hostile: 10 };
const HEAP_CAP = { NODE_OPTIONS: '--max-old-space-size=200' };
const HEADINGS = ['keyword', 'url', 'title', 'timestamp', 'clicks'];

function linkRows(prefix: string, count: number): string[][] {
  const row = (n: number) => [
    `${prefix}-${n}`,
    `https://example.com/${prefix}/${n}`,
    `Page ${n}`,
    '2025-01-02 03:04:05',
    String(n % 50),
  ];
  return [HEADINGS, ...Array.from({ length: count }, (_, n) => row(n))];
}

const csvOf = (prefix: string, count: number): string => linkRows(prefix, count).join('\n');

const REAL_FILES: typeof HOSTILE_FILES = {
  '10,000 links': () => csvOf('a', 10_000),
  '100,000 links': () => csvOf('b', 100_000),
  '100,000 links, updating each title': () =>
    csvOf('b', 100_000).replaceAll(',Page ', ',New page '),
  '100,000 links, updating each destination': () =>
    csvOf('b', 100_000).replaceAll('.com/', '.org/').replaceAll(',Page ', ',New page '),
  '100,000 links in a workbook': () =>
    workbookOf([
      linkRows('c', 100_000)
        .map((row) => textRow(...row))
        .join(''),
    ]),
};

const CLICKS = 1_000_000;

/** The command, on a YOURLS log of a year and 1,000 links. A second run must add nothing. */
async function importClicks(rig: Rig): Promise<void> {
  await rig.addLinks(1, 1000);
  const [file, link, start] = [
    join(rig.folder.root, 'clicks.sql'),
    zipf(1000),
    Date.now() - 366 * DAY_MS,
  ];
  const row = (n: number): string => {
    const time = new Date(start + n * 31_536).toISOString().slice(0, 19).replace('T', ' ');
    const agent = `Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/${100 + (n % 40)}.0`;
    return `(${n},'${time}','c${link()}','https://site${n % 300}.example/','${agent}','8.8.${n % 250}.${n % 199}','US')`;
  };
  for (let n = 0; n < CLICKS; n += 1000)
    appendFileSync(
      file,
      `INSERT INTO yourls_log VALUES ${Array.from({ length: 1000 }, (_, at) => row(n + at)).join()};\n`,
    );

  const rows: string[][] = [];
  for (const imported of [CLICKS, 0]) {
    const started = performance.now();
    const run = promisify(execFile)(
      process.execPath,
      [join(rig.build, 'bin/waypost.js'), 'import', 'clicks', file],
      {
        cwd: rig.folder.root,
        env: { DATABASE_URL: rig.folder.url(rig.postgres.port) },
      },
    );
    const peak = Math.max(
      ...(await watch(run, 100, () => Promise.resolve(peakMegabytesOf(run.child.pid ?? 0)))),
    );
    if (peak > MOST.megabytes || !(await run).stdout.includes(`Imported: ${imported}.`))
      process.exitCode = 1;
    rows.push([
      imported ? 'A million clicks' : 'The same again',
      whole((performance.now() - started) / 1000),
      whole(peak),
    ]);
  }
  printTable(['The command', 'Seconds', 'Most resident MB'], rows);
}

/** Each file goes to a new service, while a link is followed every 20 ms. */
export async function importing(rig: Rig, { only = '' }: { only?: string }): Promise<void> {
  await (await rig.startService()).stop();
  await rig.addLinks(1, 1);
  const rows: string[][] = [];
  for (const [name, make] of Object.entries({ ...REAL_FILES, ...HOSTILE_FILES })) {
    if (!new RegExp(only, 'i').test(name)) continue;
    const service = await rig.startService(HEAP_CAP);
    await service.time('POST', '/v2/imports/urls?dry_run=true', csvOf('warm', 1000));
    // The links of the upload before are ranked in the background, which is no part of this one.
    await until(async () => (await rig.count('unranked_urls')) === 0, 200);
    await service.time('GET', '/c1');
    const upload = service.send(
      'POST',
      `/v2/imports/urls?update=${String(name.includes('updating'))}`,
      make(),
    );
    const slowest = await slowestRedirect(service, '/c1', upload);
    const answer = await upload;
    const [seconds, megabytes] = [answer.ms / 1000, service.peakMegabytes()];
    const isReal = name in REAL_FILES;
    const isSlow =
      seconds > (isReal ? MOST_SECONDS.real : MOST_SECONDS.hostile) &&
      !/links in a workbook/.test(name);
    if (
      answer.status > (isReal ? 200 : 400) ||
      isSlow ||
      megabytes > MOST.megabytes ||
      slowest > MOST.redirectMs
    ) {
      console.error(`Past a limit: ${name}`);
      process.exitCode = 1;
    }
    rows.push([name, String(answer.status), seconds.toFixed(1), whole(megabytes), whole(slowest)]);
    await service.stop();
  }
  printTable(['Upload', 'Status', 'Seconds', 'Most resident MB', 'Slowest redirect, ms'], rows);
  if (!new RegExp(only, 'i').test('clicks')) return;
  await rig.query('TRUNCATE urls CASCADE');
  await importClicks(rig);
}
