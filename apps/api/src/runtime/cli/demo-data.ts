import type { QueuedEvent } from '@waypost/events';
import { BOT, visitorLine } from '@waypost/visitors';
import { DAY_MS } from '../../features/analytics/clicks/quarters';
import { hashVisitor } from '../../features/analytics/clicks/visitor-hasher';
import { clickEvent } from '../../features/redirects/click-event';
import { toTarget } from '../../features/redirects/redirect-target';
import type { Url } from '../../features/urls/url.entity';

const LINKS = [
  ['handbook', 'The handbook', 'docs/handbook', 'docs'],
  ['old-prices', 'Last year’s prices', 'pricing/archive', 'docs'],
  ['jobs', 'Open positions', 'about/careers', 'social'],
  ['webinar', 'Webinar sign-up', 'events/webinar?ref=mail', 'newsletter'],
  [
    'poster',
    'Station poster',
    'offers/commuters?utm_source=station&utm_medium=poster&utm_campaign=commute',
    'print',
  ],
  ['survey', 'Reader survey', 'forms/survey', 'newsletter'],
  ['podcast', 'Podcast, episode 12', 'podcast/12', 'social'],
  ['launch', 'Launch announcement', 'blog/introducing-version-two', 'social'],
] as const;

const REFERRERS = [
  'Direct',
  'news.example',
  'social.example',
  'mail.example',
  'search.example',
  'blog.example',
];
const COUNTRIES = 'US DE IN GB BR JP FR CA NG AU ES MX ID SE ZA KR AR KE PL EG'.split(' ');
const AGENTS = [
  { browser: 'Chrome', system: 'Android', device: 'Phone' },
  { browser: 'Safari', system: 'iOS', device: 'Phone' },
  { browser: 'Chrome', system: 'Windows', device: 'Desktop' },
  { browser: 'Safari', system: 'macOS', device: 'Desktop' },
  { browser: 'Firefox', system: 'Linux', device: 'Desktop' },
  { browser: 'Microsoft Edge', system: 'Windows', device: 'Desktop' },
  { browser: 'Safari', system: 'iOS', device: 'Tablet' },
];

export function demoLinks(now: number) {
  const options: Partial<Record<(typeof LINKS)[number][0], object>> = {
    handbook: { redirect_status: 301, forward_query: true },
    'old-prices': { is_active: false },
    webinar: { expires_at: new Date(now + 14 * DAY_MS).toISOString() },
    survey: { max_visits: 5000, confirm: true },
    launch: { rules: [{ when: { systems: ['iOS'] }, url: 'https://apps.example/version-two' }] },
  };
  return LINKS.map(([code, title, path, tag], index) => ({
    short_code: `demo-${code}`,
    original_url: `https://example.com/${path}`,
    title,
    tags: ['demo', tag],
    created_at: new Date(now - (110 - 6 * index) * DAY_MS).toISOString(),
    ...options[code],
  }));
}

/** Some links rise and some fade, so that trends and comparisons have something to show. */
export function demoClicks(urls: Url[], now: number): QueuedEvent[] {
  return urls.flatMap((url) => {
    // A limited link's visits would be counted elsewhere.
    const target = toTarget({ ...url, max_visits: null });
    const made = Date.parse(`${url.created_at}Z`);
    const bend = url.id % 2 ? 1.6 : 0.6;
    return Array.from({ length: 400 + Math.floor(Math.random() * 1800) }, () => {
      const at = Math.floor(made + (now - made) * Math.random() ** bend);
      if (Math.random() < 0.06) return clickEvent(target, { at, visitor: BOT });
      const agent = pick(AGENTS);
      const { digest } = (agent.system === 'iOS' && target.rules?.[0]) || target;
      const isScan =
        agent.device === 'Phone' && Math.random() < (url.tags.includes('print') ? 0.9 : 0.05);
      return clickEvent(target, {
        at,
        visitor: visitorLine(isScan ? 'Direct' : pick(REFERRERS), pick(COUNTRIES), agent),
        destination: digest,
        // Some come twice in a day.
        person: hashVisitor(
          String(Math.floor(at / DAY_MS)),
          url.id,
          String(Math.floor(Math.random() * 60)),
        ),
        via: isScan ? 'qr' : undefined,
      });
    });
  });
}

/** Earlier choices are likelier. */
function pick<T>(choices: T[]): T {
  return choices[Math.floor(choices.length * Math.random() ** 2)] as T;
}
