import { headingOf } from '@waypost/tables';
import type { Domain } from '../../../domains/domains.schemas';
import { isReserved } from '../../../urls/codes/short-code';
import { customCode } from '../../../urls/url-fields';
import { ACTIVE, activityAfter } from '../../../urls/writer/archive';
import { type Changes, EMPTY_URL, type NewValues } from '../../../urls/writer/url-drafts';
import { type Outcome, refused, RowProblem } from '../importer';
import type { ImportDomains, Root } from './import-domains';
import type { UrlLayout } from './url-columns';
import type { UrlRow } from './url-row';
import type { StoredUrl } from './urls-import.repository';

/** What a row's short links have turned out to be. */
export interface RowLinks {
  row: UrlRow;
  links: FileLink[];
  roots: Root[];
  /** What has become of the parts of the row that are no links. */
  others: Outcome[];
}

/** A link as the file has it. A row with several short links has several. */
export interface FileLink {
  row: UrlRow;
  /** The first of its row's links that has a valid code. It gets the row's id and clicks. */
  isMain: boolean;
  /** A row changes only the link that it names first. */
  isFirst: boolean;
  domain: Domain;
  values: NewValues;
  /** The host that it had, where several hosts share a domain. */
  origin: string | undefined;
  /** Of its rules, once the stored links have been looked up. */
  rulesDigest?: string;
  /** Nothing until it has been planned. */
  step: Step | undefined;
}

/** What is to be done about one link. With no `result`, it is refused. */
export interface Step extends Pick<Outcome, 'result' | 'problems' | 'note'> {
  link: FileLink;
  /** The stored link that it stands for. */
  url?: StoredUrl;
  /** What an update changes in that link, or would change. */
  changes?: Changes;
  /** The link that it made. */
  made?: Pick<StoredUrl, 'id' | 'short_code'>;
}

/** Each short link of a row becomes a link of its own, unless it is a domain's root. */
export function linksOf(
  row: UrlRow,
  layout: UrlLayout,
  domains: ImportDomains,
  now: string,
): RowLinks {
  const { links, roots, others }: RowLinks = { row, links: [], roots: [], others: [] };
  for (const name of row.names) {
    const place = domains.place(name);
    if (place instanceof RowProblem) {
      others.push({ problems: [place] });
      continue;
    }
    const { domain, code, origin } = place;
    const { data: short_code, error } = code ? customCode.safeParse(code) : {};
    const reserved = short_code && isReserved(short_code, domain.is_default);
    const fault = reserved ? 'is reserved on the default domain' : error?.issues[0]?.message;
    const values = valuesOf(row, layout, now);
    if (code === '') roots.push({ host: name.host, domain, values });
    else if (fault) others.push(refused(`short_code ${fault}`, 'short_code'));
    else {
      const [isMain, isFirst] = [links.length === 0, name === row.names[0]];
      values.domain_id = domain.id;
      values.short_code = short_code;
      if (isMain) values.id = row.identity.id;
      if (isMain)
        values.aliases = (row.said.own_aliases ?? []).filter((alias) => alias !== short_code);
      links.push({ row, isMain, isFirst, domain, values, origin, step: undefined });
    }
  }
  return { row, links, roots, others };
}

function valuesOf(
  { said, doubts }: UrlRow,
  { product, columns }: UrlLayout,
  now: string,
): NewValues {
  // In Node 20, an object that starts with a spread and then grows is several times slower.
  const values: NewValues = { domain_id: 0, original_url: '', ...EMPTY_URL };
  values.redirect_status = product.status ?? values.redirect_status;
  Object.assign(values, said);
  values.created_at ??= now;
  values.updated_at ??= values.created_at;
  const { archived } = values;
  const isWanted = (archived && said.was_active) === true || values.is_active;
  // No update changes a total, so none can lift a doubt about one.
  if (isWanted && !archived && doubts[0] && doubts.every(({ field }) => field !== 'clicks'))
    values.closed_for = columns
      .filter((column) => doubts.some(({ field }) => field === column.field))
      .map(({ heading }) => headingOf(heading));
  const is_active = isWanted && doubts.length === 0;
  return Object.assign(values, activityAfter(ACTIVE, { is_active, archived }));
}
