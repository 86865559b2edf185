import { booleanCell, dateCell, type DateOrder } from '@waypost/tables';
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
import type { FileRow } from '../columns';
import { readWith, RowProblem } from '../importer';
import { readShortLink, type ShortName } from '../urls/short-names';
import { countryReader } from './country-names';

/** A clock that is a zone or two off is let through. */
const FUTURE_MS = 86_400_000;

export const CLICK_HEADINGS = {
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
  total: [/^(total|unique|numberof)?(click|visit|hit|view|scan)(s|s?count)$|^(count|total)$/],
};

export interface ClickRow {
  link: ShortName;
  time: string;
  visitor: string;
  via: 'qr' | undefined;
  /** The digest of where it went, if the file says. */
  destination: string | undefined;
  /** The address and the agent, if the file has the address. */
  identity: string | undefined;
  /** Values that were left out. */
  lost: RowProblem[];
}

const [asBrowser, asSystem, asDevice] = [
  among(BROWSER_NAMES),
  among(SYSTEM_NAMES),
  among(DEVICE_NAMES),
];

/** @param hasReferrers whether a blank referrer means a direct visit, and not an unknown one */
export function clickReader(
  order: DateOrder | undefined,
  zone: string | undefined,
  countries: Countries,
  hasReferrers: boolean,
): (row: FileRow) => ClickRow | RowProblem {
  const countryNamed = countryReader();
  const latest = new Date(Date.now() + FUTURE_MS).toISOString();
  const checked = z.object({
    time: dateCell(order, zone)
      .refine((time) => time >= '1970', 'must not be before 1970')
      .refine((time) => time < latest, 'must not be in the future'),
    bot: booleanCell.optional(),
  });
  const noReferrer = hasReferrers ? referrerOf('') : UNKNOWN;
  return ({ cells }) => {
    const read = readWith(checked, cells);
    if (read instanceof RowProblem) return read;
    const { code = '', user_agent, ip = '', country = '', referrer } = cells;
    const [path, query = ''] = code.replace(/#.*/s, '').split('?');
    const agent = user_agent
      ? agentOf(user_agent)
      : {
          browser: asBrowser(cells.browser ?? '') ?? UNKNOWN,
          system: asSystem(cells.system ?? '') ?? UNKNOWN,
          device: asDevice(cells.device ?? '') ?? UNKNOWN,
          bot: false,
        };
    const named = countryNamed(country);
    const place = named && named !== UNKNOWN ? named : isIP(ip) ? countries.of(ip) : UNKNOWN;
    const host = referrer === undefined ? noReferrer : hostOf(referrer);
    const unnamed = `Imported without its country: "${country.slice(0, 100).toWellFormed()}" is no ISO code or English name`;
    return {
      link: path ? readShortLink(path) : {},
      time: read.time,
      visitor: (read.bot ?? agent.bot) ? BOT : visitorLine(host, place, agent),
      via: cells.via?.toLowerCase() === 'qr' || isScan(query) ? 'qr' : undefined,
      destination: cells.destination && digestOf(cells.destination),
      identity: ip ? `${ip} ${user_agent ?? ''}` : undefined,
      lost: named ? [] : [new RowProblem(unnamed, 'country')],
    };
  };
}

/** A file may have the whole header, or only the host. */
function hostOf(referrer: string): string {
  return referrer.includes('://')
    ? referrerOf(referrer)
    : (asReferrer(referrer.replace(/[:/?#].*/s, '')) ?? UNKNOWN);
}
