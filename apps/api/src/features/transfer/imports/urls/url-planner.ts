import { crc32 } from 'node:zlib';
import type { Caller } from '../../../../platform/access/caller';
import { mayManage } from '../../../../platform/access/policy';
import { codesOf, foldCode } from '../../../urls/codes/short-code';
import type { NewValues } from '../../../urls/writer/url-drafts';
import type { Cells } from '../columns';
import { RowProblem } from '../importer';
import { changesFor, type FileColumns, wideningOf } from './url-changes';
import type { FileLink, Step } from './url-links';
import { type StoredUrl, variantOf } from './urls-import.repository';

const STAYS_INACTIVE =
  'A link that is here stays inactive, unless an update has "active" in a column "Status"';
const NO_CODE =
  'A row with no code differs from the link that is here, and cannot change it. Give the row its short link';

const refusal = (link: FileLink, message: string, field = 'short_code'): Step => ({
  link,
  problems: [new RowProblem(message, field)],
});

export const nameOfCode = ({ values }: FileLink, code = values.short_code): string =>
  `The ${code === values.short_code ? 'code' : 'alias'} "${String(code)}"`;

const keysOf = ({ domain_id, short_code, aliases }: NewValues | StoredUrl): string[] =>
  [short_code ?? '', ...aliases].map((code) => `${domain_id} ${foldCode(code)}`);

const placeOf = (url: NewValues | StoredUrl): string =>
  `${String(url.user_id)} ${url.domain_id} ${url.original_url}`;

/** Decides for each link of one file whether it is made, changed, skipped or refused. It writes nothing. */
export class UrlPlanner {
  /** Whether none of the last batch's codes was here. */
  expectsNew = false;
  /** By a stored link's id, the line of the first row that stands for it. */
  private readonly lines = new Map<number, number>();
  /** By destination, the title and tags of the rows that have no code. Null where those differ. */
  private readonly variants = new Map<number, number | null>();

  constructor(
    private readonly caller: Caller,
    private readonly columns: FileColumns,
    readonly updates: boolean,
  ) {}

  /** Sums save memory. If two destinations share one, their rows are only compared more closely. */
  surveyUncoded(destination: string, { title = '', tags = '' }: Cells): void {
    const [place, variant] = [crc32(destination), crc32(`${title}\n${tags}`)];
    const known = this.variants.get(place);
    this.variants.set(place, known === undefined || known === variant ? variant : null);
  }

  /** Takes the steps that have been carried out. */
  remember(steps: Step[]): void {
    for (const { made, link } of steps)
      if (made && link.values.short_code) this.lines.set(made.id, link.row.line);
  }

  /** A link that depends on what an earlier one writes gets no step, and must be planned again after that. */
  plan(links: FileLink[], stored: StoredUrl[]): Step[] {
    const byKey = new Map<string, StoredUrl[]>();
    for (const url of stored) {
      const keys = links[0]?.values.short_code ? keysOf(url) : [placeOf(url)];
      for (const key of keys) byKey.set(key, [...(byKey.get(key) ?? []), url]);
    }
    const written = new Set<string>();
    return links.flatMap((link) => {
      const { values } = link;
      const keys = values.short_code ? keysOf(values) : [`${variantOf(values)} ${placeOf(values)}`];
      if (keys.some((key) => written.has(key))) return [];
      const near = (values.short_code ? keys : [placeOf(values)]).flatMap(
        (key) => byKey.get(key) ?? [],
      );
      const step = values.short_code ? this.planCoded(link, near) : this.planUncoded(link, near);
      if (step.result === 'imported' || step.result === 'updated')
        for (const key of step.url ? [...keys, ...keysOf(step.url)] : keys) written.add(key);
      return (link.step = step);
    });
  }

  /** @param near the stored links that have its code or an alias of it, in any letter case */
  private planCoded(link: FileLink, near: StoredUrl[]): Step {
    const { row, values, domain } = link;
    const code = values.short_code ?? '';
    const url = near.find((each) => codesOf(each).includes(code));
    if (url) return this.planExisting(link, url);
    if (!values.original_url)
      return refusal(link, `${nameOfCode(link)} is not here, and a new link needs a destination`);

    const fold = domain.ignore_case ? foldCode : String;
    for (const wanted of [code, ...values.aliases]) {
      const rival = near.find((each) => codesOf(each).map(fold).includes(fold(wanted)));
      if (!rival) continue;
      const line = this.lines.get(rival.id);
      const cause = codesOf(rival).includes(wanted)
        ? 'belongs to a different link'
        : 'differs only in case from a link that is here';
      const message = `${nameOfCode(link, wanted)} ${line ? twice(line, row.line) : cause}`;
      return refusal(link, message, wanted === code ? 'short_code' : 'own_aliases');
    }
    return { link, result: 'imported' };
  }

  private planExisting(link: FileLink, url: StoredUrl): Step {
    const { row, isFirst } = link;
    const isManaged = mayManage(this.caller, url);
    const changes = isManaged ? changesFor(link, url, this.columns) : {};
    const differs = Object.keys(changes).length > 0;
    const mistaken = mistakenIdentity(link, url);
    const clash = clashOf(link, url);

    const line = this.lines.get(url.id);
    // A row may name one link by both its code and its alias.
    if (line === row.line && !isFirst) return { link, url, result: 'skipped' };
    if (line !== undefined) {
      const message = [`${nameOfCode(link)} ${twice(line, row.line)}`, mistaken ?? []].flat();
      const isRepeat = !differs && !mistaken && !clash;
      return { ...refusal(link, message.join('. ')), ...(isRepeat && { url, result: 'skipped' }) };
    }
    if (mistaken) return refusal(link, mistaken);

    if (differs && !isFirst && this.updates)
      return refusal(
        link,
        `${nameOfCode(link)} was left as it is, since a row changes only its first link`,
      );

    const step: Step = { link, url, changes: differs && isFirst ? changes : undefined };
    if (this.updates && isManaged && isFirst) step.result = differs ? 'updated' : 'skipped';
    // An unreadable cell closes the row's link, and so may be the only difference.
    else if (clash) step.problems = [new RowProblem(clash, 'short_code'), ...row.doubts];
    else step.result = 'skipped';
    if (step.result ?? step.changes) this.lines.set(url.id, row.line);
    const isClosed = !url.is_active && !url.archived && !changes.is_active;
    if (step.result && isManaged && isClosed && !('is_active' in row.said))
      step.note = STAYS_INACTIVE;
    return step;
  }

  /**
   * With no code to go by, a link is here already if its owner has one to the same place. Where the
   * file has several to that place, their titles and tags must agree too.
   */
  private planUncoded(link: FileLink, alike: StoredUrl[]): Step {
    const { row, values } = link;
    if (!values.original_url) return refusal(link, 'The row has neither a code nor a destination');
    const hasVariants = this.variants.get(crc32(values.original_url)) === null;
    const url =
      alike.find((each) => variantOf(each) === variantOf(values)) ??
      (hasVariants ? undefined : alike[0]);
    if (url) {
      const differs = Object.keys(changesFor(link, url, this.columns)).length > 0;
      return { link, url, result: 'skipped', note: differs ? NO_CODE : undefined };
    }
    // Once mended, such a row would make a second link, or leave the first one closed.
    const labels = row.lost.filter(({ field }) => field === 'title' || field === 'tags');
    const flaws = [row.strayEnd ?? [], row.doubts, labels].flat();
    if (flaws.length === 0) return { link, result: 'imported' };
    const way = new RowProblem('A row with no code is imported only once that is mended');
    return { link, problems: [...flaws, way] };
  }
}

const twice = (first: number, second: number): string =>
  `is ${first === second ? `twice on line ${first}` : `on lines ${first} and ${second}`}, and only the first counts`;

/** Why the link that has a row's code is not the one that the row means, whatever their fields. */
function mistakenIdentity(link: FileLink, url: StoredUrl): string | undefined {
  const { id, user_id, username } = link.row.identity;
  if ((user_id ?? username) && url.user_id !== link.values.user_id)
    return `${nameOfCode(link)} belongs to a different link`;
  if (id !== undefined && link.isMain)
    return id === url.id ? undefined : 'This link is already here, under another id';
  return link.origin && url.origin && link.origin !== url.origin
    ? `${nameOfCode(link)} of ${link.origin} belongs here to the link from ${url.origin}. To keep both, add their hosts as domains`
    : undefined;
}

/** Why a stored link that is left as it is cannot pass for its row. */
function clashOf(link: FileLink, url: StoredUrl): string | undefined {
  const { original_url, user_id } = link.values;
  const leadsElsewhere = original_url !== '' && url.original_url !== original_url;
  if (leadsElsewhere || (user_id !== null && url.user_id !== user_id))
    return `${nameOfCode(link)} belongs to a different link`;
  const widening = wideningOf(url, link.values);
  return (
    widening &&
    `${nameOfCode(link)} is already here, but that link ${widening}, unlike this row. It was left as it is`
  );
}
