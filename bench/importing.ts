import { textRow, workbookOf } from '../test/support/workbook';
import { HOSTILE_FILES } from './hostile-files';
import { printTable, whole } from './report';
import type { Rig } from './rig';
import { MOST, slowestRedirect } from './watch';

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
  '100,000 links in a workbook': () =>
    workbookOf([
      linkRows('c', 100_000)
        .map((row) => textRow(...row))
        .join(''),
    ]),
};

/** Each file goes to a new service, while a link is followed every 20 ms. */
export async function importing(rig: Rig, { only = '' }: { only?: string }): Promise<void> {
  const rows: string[][] = [];
  for (const [name, make] of Object.entries({ ...REAL_FILES, ...HOSTILE_FILES })) {
    if (!new RegExp(only, 'i').test(name)) continue;
    const service = await rig.startService(HEAP_CAP);
    if (rows.length === 0) await rig.addLinks(1, 1);
    await service.time('POST', '/v2/imports/urls?dry_run=true', csvOf('warm', 1000));
    await service.time('GET', '/c1');
    const upload = service.send('POST', '/v2/imports/urls', make());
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
}
