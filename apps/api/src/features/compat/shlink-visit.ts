import { Click } from '../analytics/single-clicks/clicks.schemas';
import { toTime } from './shlink.schemas';

const COUNTRIES = new Intl.DisplayNames('en', { type: 'region' });

// No agent is stored. Clients draw their charts from it, so they get one that says only what is known.
const PLATFORMS: Record<string, string | undefined> = {
  Windows: 'Windows NT',
  macOS: 'Macintosh',
  iOS: 'iPhone',
  Android: 'Android',
  Linux: 'Linux',
  'Chrome OS': 'CrOS',
};
const PRODUCTS: Record<string, string | undefined> = {
  Chrome: 'Chrome',
  Firefox: 'Firefox',
  Safari: 'Safari',
  Opera: 'OPR',
  'Microsoft Edge': 'Edg',
  'Samsung Internet for Android': 'SamsungBrowser',
};

export function toVisit({ time, bot, referrer, country, browser, system, short_url }: Click) {
  const [platform, product] = [PLATFORMS[system ?? ''], PRODUCTS[browser ?? '']];
  const unknown = {
    regionName: null,
    cityName: null,
    latitude: null,
    longitude: null,
    timezone: null,
  };
  return {
    date: toTime(time),
    referer:
      referrer && !['Direct', 'Other', 'Unknown'].includes(referrer) ? `https://${referrer}/` : '',
    userAgent: [platform && `Mozilla/5.0 (${platform})`, product && `${product}/0`]
      .filter(Boolean)
      .join(' '),
    visitLocation:
      country && /^[A-Z]{2}$/.test(country)
        ? { countryCode: country, countryName: COUNTRIES.of(country), ...unknown, isEmpty: false }
        : null,
    potentialBot: bot,
    visitedUrl: short_url ?? undefined,
  };
}
