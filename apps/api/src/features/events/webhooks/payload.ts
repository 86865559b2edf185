import { BOT, readVisitorLine } from '@waypost/visitors';
import type { Actor } from '../../../platform/access/caller';
import type { ClickedLink } from '../../analytics/clicks/click-links.repository';
import type { DomainList } from '../../domains/domain-list';
import type { Owed } from './webhook.entity';
import { EVENT_NAMES, TYPES } from './webhooks.schemas';

const NAMES = new Map<string, string>(EVENT_NAMES.map((name) => [TYPES[name], name]));

const FIELDS = new RegExp(`^${'([^\\t]*)\\t'.repeat(7)}(.*)$`, 's');

interface Context {
  actor: Actor;
  short_code: string;
  domain_id: number;
}

const fieldsOf = ({ events }: Owed): string[][] =>
  events.split('\n').map((line) => FIELDS.exec(line)?.slice(1) ?? []);

/**
 * The JSON of each event. It is put together as text, since this runs for every click.
 * @param findLinks by the targets of clicks
 */
export async function eventsOf(
  rows: Owed[],
  domains: DomainList,
  findLinks: (targets: number[]) => Promise<Map<number, ClickedLink>>,
): Promise<string[]> {
  const events = rows.flatMap((row) =>
    fieldsOf(row).map((fields) => ({ batch: row.batch, fields })),
  );
  const links = await findLinks(
    events.flatMap(({ fields }) => (fields[1] === 'redirect' ? Number(fields[6]) : [])),
  );
  const timeOf = remembering((at) => new Date(Number(at)).toISOString());
  const visitorOf = remembering(ofVisitor);
  const linkOf = remembering((target) => ofLink(links.get(Number(target)), domains));
  return events.map(({ batch, fields }) => {
    const [n, type = '', at = '', urlId, userId, details = '', context = '', visitor = ''] = fields;
    // A click's details hold only its code.
    const own =
      type === 'redirect'
        ? `${details.slice(1, -1)},${linkOf(context)},${visitorOf(visitor)}`
        : ofChange(context, details, domains);
    const data = `{"url_id":${urlId || 'null'},"user_id":${userId || 'null'},${own}}`;
    return `{"id":"${batch}-${String(n)}","type":"${String(NAMES.get(type))}","timestamp":"${timeOf(at)}","data":${data}}`;
  });
}

export const bodyOf = (events: string[]): Buffer => Buffer.from(`{"events":[${events.join()}]}`);

/** As many of the first events as fit a body of this size, and at least one. */
export function fitting(events: string[], maxBytes: number): string[] {
  let bytes = bodyOf([]).length - 1;
  const over = events.findIndex((event) => (bytes += Buffer.byteLength(event) + 1) > maxBytes);
  return over < 0 ? events : events.slice(0, Math.max(1, over));
}

const membersOf = (object: object): string => JSON.stringify(object).slice(1, -1);

function ofChange(context: string, details: string, domains: DomainList): string {
  const { actor, short_code, domain_id } = JSON.parse(context) as Context;
  const domain = domains.byId.get(domain_id)?.host ?? null;
  return `${membersOf({ short_code, domain, actor })},"details":${details}`;
}

function ofLink(link: ClickedLink | undefined, domains: DomainList): string {
  const domain = domains.byId.get(link?.domain_id ?? 0)?.host ?? null;
  return membersOf({ domain, destination: link?.destination ?? null });
}

/** What has waited since before 0.4.0 does not say how it came. */
function ofVisitor(line: string): string {
  const bot = line.startsWith(BOT);
  const via = /\tv:(\w+)$/.exec(line)?.[1] ?? null;
  return membersOf({ via, bot, visitor: bot ? null : readVisitorLine(line) });
}

function remembering(make: (key: string) => string): (key: string) => string {
  const made = new Map<string, string>();
  return (key) => {
    const value = made.get(key) ?? make(key);
    made.set(key, value);
    return value;
  };
}
