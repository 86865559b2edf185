import type { QueuedEvent } from '@waypost/events';
import { type Rig, until } from './rig';

export const DAY_MS = 86_400_000;

/** The same numbers in every run. */
let seed = 1;
const random = (): number => (seed = (seed * 48_271) % 0x7fffffff) / 0x7fffffff;

/** Draws from 1 to `size`, each as often as the inverse of its rank to this power. */
export function zipf(size: number, power = 1): () => number {
  let total = 0;
  const sums = Array.from({ length: size }, (_, n) => (total += (n + 1) ** -power));
  return () => {
    const goal = random() * total;
    let [low, high] = [0, size - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((sums[middle] ?? 0) < goal) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  };
}

function among(names: string[], power: number): () => string {
  const rank = zipf(names.length, power);
  return () => names[rank() - 1] ?? '';
}

const referrer = among(
  ['Direct', ...Array.from({ length: 5000 }, (_, n) => `site-${n}.example`)],
  1.4,
);
const country = among(
  'US DE GB IN FR CA BR NL AU JP ES IT PL SE CH MX AT BE ID TR DK NO FI IE PT CZ KR SG ZA AR NZ RO GR HU UA PH VN TH MY NG EG IL CL CO KE PK BD SA AE PE'.split(
    ' ',
  ),
  1.2,
);
const agent = among(
  [
    'Chrome/Android/Phone',
    'Safari/iOS/Phone',
    'Chrome/Windows/Desktop',
    'Safari/macOS/Desktop',
    'Chrome/macOS/Desktop',
    'Microsoft Edge/Windows/Desktop',
    'Chrome/iOS/Phone',
    'Firefox/Windows/Desktop',
    'Samsung Internet for Android/Android/Phone',
    'Safari/iOS/Tablet',
    'Firefox/Linux/Desktop',
    'Chrome/Android/Tablet',
    'Chrome/Linux/Desktop',
    'Opera/Windows/Desktop',
    'Firefox/Android/Phone',
    'Firefox/macOS/Desktop',
    'Chrome/Chrome OS/Desktop',
    'Unknown/Unknown/Unknown',
  ].map((names) => `b:${names.replace('/', '\ts:').replace('/', '\td:')}`),
  1,
);

interface Traffic {
  clicks: number;
  /** They are spread evenly from `from` to `to`, in milliseconds since the epoch. */
  from: number;
  to: number;
  link: () => number;
}

/** A tenth are bots, a twentieth are scans, and a fifth repeat the click before. */
function* eventsOf({ clicks, from, to, link }: Traffic): Generator<QueuedEvent> {
  let last: QueuedEvent | undefined;
  for (let n = 0; n < clicks; n++) {
    const at = Math.floor(from + ((to - from) * n) / clicks);
    if (last && random() < 0.2 && Math.floor(last.at / DAY_MS) === Math.floor(at / DAY_MS)) {
      yield { ...last, at };
      continue;
    }
    const [urlId, isBot] = [link(), random() < 0.1];
    yield (last = {
      urlId,
      userId: 1 + (urlId % 100),
      type: 'redirect',
      at,
      details: `{"short_code":"c${urlId}"}`,
      counts: isBot ? 'bots' : 'people',
      visitor: isBot ? 'bot' : `r:${referrer()}\tc:${country()}\t${agent()}`,
      person: Math.floor(random() * 2 ** 31),
      via: random() < 0.05 ? 'qr' : undefined,
    });
  }
}

/** Stores past clicks through the event writer of the rig's own build. */
export async function addClicks(rig: Rig, traffic: Traffic): Promise<void> {
  const { withApp } =
    await rig.load<typeof import('../apps/api/src/runtime/cli/with-app')>('with-app');
  const { loadSettings } =
    await rig.load<typeof import('../apps/api/src/platform/settings/load-settings')>(
      'load-settings',
    );
  const { EventWriter } = await rig.load<typeof import('@waypost/events')>('event-writer');
  const settings = loadSettings({
    DATABASE_URL: rig.folder.url(rig.postgres.port),
    DATA_DIR: rig.folder.root,
  });
  await withApp({ settings, json: false }, async (app) => {
    const writer = app.get(EventWriter);
    for (const event of eventsOf(traffic)) {
      writer.record(event);
      if (writer.unwritten >= 20_000) await writer.flush();
    }
  });
}

/** Waits until a running service has summed up the past days. */
export async function settle(rig: Rig): Promise<void> {
  const due = `(SELECT day, sum(changes) FROM click_days WHERE day < current_date GROUP BY 1
    EXCEPT SELECT day, changes FROM day_summaries WHERE url_id = 0) due`;
  await until(async () => (await rig.count(due)) === 0, 1000);
}
