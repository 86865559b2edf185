import { ApiError } from '../../api/client';
import type { LinkChanges } from '../../api/types';
import { completeAddress } from '../../parts/format';
import { sentenceOf } from '../../parts/words';
import { asCode } from '../draft';
import { writeParameter } from '../utm';

export interface Channel {
  source: string;
  medium: string;
  short_code: string;
}

export const NO_CHANNEL: Channel = { source: '', medium: '', short_code: '' };

/** Many links as their form holds them. */
export interface Plan {
  kind: 'campaign' | 'list';
  original_url: string;
  campaign: string;
  channels: Channel[];
  addresses: string;
  /** Empty for the default one. */
  domain: string;
  tags: string[];
  team_id: string;
}

export const isBlank = (channel: Channel): boolean => !Object.values(channel).join('').trim();

/** Each link, with the row or line that it came from, counted from 0. */
export function linksOf(plan: Plan): { place: number; link: LinkChanges }[] {
  const shared = { domain: plan.domain || undefined, team_id: Number(plan.team_id) || undefined };
  if (plan.kind === 'list') {
    return plan.addresses.split('\n').flatMap((line, place) => {
      // Two cells of a sheet come with a tab between them, in either order.
      const cells = line
        .split('\t')
        .map((cell) => cell.trim())
        .filter(Boolean);
      const address = cells.find((cell) => /^https?:/i.test(cell)) ?? cells[0];
      const title = cells.filter((cell) => cell !== address).join(' ');
      return address
        ? [
            {
              place,
              link: { original_url: completeAddress(address), title, ...shared, tags: plan.tags },
            },
          ]
        : [];
    });
  }
  const name = plan.campaign.trim();
  return plan.channels.flatMap((channel, place) => {
    if (isBlank(channel)) return [];
    const [source, medium] = [channel.source.trim(), channel.medium.trim()];
    // A pasted destination may carry another campaign's values.
    const original_url = Object.entries({
      utm_source: source,
      utm_medium: medium,
      utm_campaign: name,
    }).reduce(
      (address, [parameter, value]) => writeParameter(address, parameter, value),
      completeAddress(plan.original_url),
    );
    const title = `${name}: ${[source, medium].filter(Boolean).join(' / ')}`;
    const short_code = asCode(channel.short_code) || undefined;
    return [
      { place, link: { original_url, title, short_code, ...shared, tags: [name, ...plan.tags] } },
    ];
  });
}

/** Moves the API's problems, such as `links.3.short_code`, to the fields of the form. */
export function placeProblems(error: unknown, plan: Plan): never {
  if (!(error instanceof ApiError)) throw error;
  const places = linksOf(plan).map(({ place }) => place);
  const fields: ApiError['fields'] = {};
  const lines: string[] = [];
  const startOf = (line: number) => plan.addresses.split('\n')[line]?.trim().slice(0, 40) ?? '';
  for (const [name, problem = ''] of Object.entries(error.fields)) {
    const [, at, field = name] = /^links\.(\d+)\.(\w+)$/.exec(name) ?? [];
    const place = places[Number(at)];
    if (place === undefined || ['tags', 'domain', 'team_id'].includes(field))
      fields[field] = problem;
    else if (plan.kind === 'list')
      lines.push(`Line ${place + 1} (${startOf(place)}): ${sentenceOf(field, problem)}.`);
    else fields[field === 'original_url' ? field : `${place}.${field}`] = problem;
  }
  if (lines.length > 0)
    fields.addresses = lines.slice(0, 10).join(' ') + (lines.length > 10 ? ' There are more.' : '');
  throw new ApiError(error.status, error.message, fields, error.code);
}
