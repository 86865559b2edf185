import { booleanCell, dateCell, unguardText } from '@waypost/tables';
import {
  agentOf,
  BOT,
  BROWSER_NAMES,
  type Countries,
  DEVICE_NAMES,
  referrerOf,
  SYSTEM_NAMES,
  UNKNOWN,
  visitorLine,
} from '@waypost/visitors';
import { isIP } from 'node:net';
import { z } from 'zod';
import { among, asReferrer } from '../../../analytics/stats/filters.schemas';
import { digestOf } from '../../../urls/destination-digest';
import { isScan } from '../../../urls/scan-marker';
import type { Cells } from '../layout';
import { readShortLink, type ShortName } from '../urls/short-names';
import { countryReader } from './country-names';

/** A clock that is a zone or two off is let through. */
const FUTURE_MS = 86_400_000;

export const VOCABULARY = {
  time: ['time', 'clicktime', 'date', 'timestamp', 'datetime', 'clickedat', 'visitedat'],
  code: ['code', 'shortcode', 'shorturl', 'shortlink', 'keyword', 'visitedurl', 'link'],
  referrer: ['referrer', 'referer'],
  user_agent: ['useragent', 'agent', 'ua'],
  country: ['countrycode', 'visitlocationcountrycode', 'country', 'countryname'],
  ip: ['ip', 'ipaddress', 'remoteaddr'],
  bot: ['bot', 'potentialbot', 'isbot'],
  via: ['via'],
  browser: ['browser'],
  system: ['system', 'os'],
  device: ['device'],
  destination: ['destination'],
};

export interface ClickRow {
  id?: undefined;
  link: ShortName;
  time: string;
  visitor: string;
  via: 'qr' | undefined;
  /** The digest of where it went, if the file says. */
  destination: string | undefined;
  /** The address and the agent, if the file has the address. */
  identity: string | undefined;
  /** Of a value that was left out. */
  problem: string | undefined;
}

const [asBrowser, asSystem, asDevice] = [
  among(BROWSER_NAMES),
  among(SYSTEM_NAMES),
  among(DEVICE_NAMES),
];

export function clickRow(
  [order, zone]: Parameters<typeof dateCell>,
  countries: Countries,
  hasReferrers: boolean,
) {
  const [countryNamed, latest] = [countryReader(), new Date(Date.now() + FUTURE_MS).toISOString()];
  const checked = z.object({
    time: dateCell(order, zone)
      .refine((time) => time >= '1970', 'must not be before 1970')
      .refine((time) => time < latest, 'must not be in the future'),
    bot: booleanCell.optional(),
  });
  const toRow = (cells: Cells, { time, bot }: z.infer<typeof checked>): ClickRow => {
    const {
      code,
      user_agent,
      ip = '',
      country = '',
      referrer,
      browser = '',
      system = '',
      device = '',
    } = cells;
    const [path, query = ''] = code?.replace(/#.*/s, '').split('?') ?? [];
    const told = {
      browser: asBrowser(browser) ?? UNKNOWN,
      system: asSystem(system) ?? UNKNOWN,
      device: asDevice(device) ?? UNKNOWN,
    };
    const agent = user_agent ? agentOf(user_agent) : { ...told, bot: false };
    const named = countryNamed(country);
    const place = named && named !== UNKNOWN ? named : isIP(ip) ? countries.of(ip) : UNKNOWN;
    const host =
      referrer === undefined
        ? hasReferrers
          ? referrerOf('')
          : UNKNOWN
        : hostOf(unguardText(referrer));
    return {
      link: path === undefined ? {} : readShortLink(unguardText(path), false),
      time,
      visitor: (bot ?? agent.bot) ? BOT : visitorLine(host, place, agent),
      via: cells.via?.toLowerCase() === 'qr' || isScan(query) ? 'qr' : undefined,
      destination: cells.destination && digestOf(cells.destination),
      identity: ip ? `${ip} ${user_agent ?? ''}` : undefined,
      problem: named
        ? undefined
        : `Imported without its country: "${country.slice(0, 100).toWellFormed()}" is no ISO code or English name`,
    };
  };
  return { checked, toRow };
}

/** A file may have the whole header, or only the host. */
function hostOf(referrer: string): string {
  return referrer.includes('://')
    ? referrerOf(referrer)
    : (asReferrer(referrer.replace(/[:/?#].*/s, '')) ?? UNKNOWN);
}
