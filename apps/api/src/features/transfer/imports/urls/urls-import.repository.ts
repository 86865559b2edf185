import { Injectable } from '@nestjs/common';
import { Any, DataSource, type EntityManager } from 'typeorm';
import { ClicksRepository } from '../../../analytics/clicks/clicks.repository';
import { disownEvents } from '../../../events/history/history.repository';
import { CodesRepository } from '../../../urls/codes/codes.repository';
import { type Counts, deleteTotals, importTotals } from '../../../urls/totals.repository';
import { SLIM_COLUMNS, type SlimUrl, type Url } from '../../../urls/url.entity';
import type { Run } from '../importer';
import { ImportOrigin } from './import-origin.entity';
import type { FileLink, Step } from './url-links';

/** What a row is compared with. */
export type StoredUrl = SlimUrl & {
  origin: string | null;
  is_used_up: boolean;
  /** Null if it has no rules. */
  rules_digest: string | null;
};

const STORED = `${SLIM_COLUMNS.join()}, (SELECT host FROM import_origins WHERE url_id = id) AS origin,
  max_visits IS NOT NULL AND EXISTS (SELECT FROM click_totals WHERE url_id = id AND clicks >= max_visits) AS is_used_up,
  CASE WHEN rules <> '[]' THEN md5(rules::text) END AS rules_digest`;

/** What tells apart links with no code that lead to one place. */
export const variantOf = ({ title, tags }: Pick<Url, 'title' | 'tags'>): string =>
  `${title}\n${tags.join('\n')}`;
const VARIANT = `(title || E'\\n' || array_to_string(tags, E'\\n'))`;

const MOST_UNTIDIED = 5000;

/** What an import of links reads, and what it keeps beside them. `UrlWriter` writes the links themselves. */
@Injectable()
export class UrlsImportRepository {
  private tidying: Promise<unknown> | undefined;
  private untidied = 0;

  constructor(
    private readonly codes: CodesRepository,
    private readonly clicks: ClicksRepository,
    private readonly dataSource: DataSource,
  ) {}

  /**
   * On another connection, sorts new entries into the index of words. Else the import's own must stop for that.
   * It waits if that has fallen behind, as the room of waiting entries is used again only once none is left.
   */
  async tidy(links: number): Promise<void> {
    if ((this.untidied += links) > MOST_UNTIDIED) await this.tidying;
    this.tidying ??= this.dataSource
      .query(`SELECT gin_clean_pending_list('urls_by_pieces')`)
      .catch(() => undefined)
      .finally(() => ([this.tidying, this.untidied] = [undefined, 0]));
  }

  /** Gives new links their past: their clicks, and the hosts that they came from. */
  async addPast({ transaction, behind }: Run, steps: Step[]): Promise<void> {
    const [reused, totals, origins] = [[] as number[], [] as Counts[], [] as ImportOrigin[]];
    for (const { made, link } of steps) {
      if (!made) continue;
      const { clicks: people = 0, bot_clicks: bots = 0 } = link.row.said;
      if (link.values.id) reused.push(made.id);
      if (link.isMain) totals.push({ id: made.id, people, bots });
      if (link.origin) origins.push({ url_id: made.id, host: link.origin });
    }
    if (reused.length > 0) await this.forget(transaction, reused);
    behind(importTotals(transaction, totals));
    const sql = `INSERT INTO import_origins SELECT * FROM json_populate_recordset(NULL::import_origins, $1)
      ON CONFLICT (url_id) DO UPDATE SET host = excluded.host`;
    if (origins.length > 0) behind(transaction.query(sql, [JSON.stringify(origins)]));
  }

  /** Stored links that have these links' codes or aliases, in any letter case. */
  async withCodes(
    transaction: EntityManager,
    links: FileLink[],
    toChange: boolean,
  ): Promise<StoredUrl[]> {
    await this.digestRules(transaction, links);
    return this.codes.find(
      links.flatMap(({ values }) => [values.short_code ?? '', ...values.aliases]),
      [...new Set(links.map(({ domain }) => domain.id))],
      { columns: STORED, lock: toChange ? 'FOR NO KEY UPDATE' : '', through: transaction },
    );
  }

  /** For each owner, domain and destination: the oldest link of each of these links' variants, and of the rest. */
  async withDestinations(transaction: EntityManager, links: FileLink[]): Promise<StoredUrl[]> {
    await this.digestRules(transaction, links);
    return transaction.query(
      `SELECT ${STORED} FROM urls WHERE id = ANY(ARRAY(
       SELECT min(id) FROM urls WHERE hashtext(original_url) = ANY(ARRAY(SELECT hashtext(unnest($1::text[]))))
       GROUP BY user_id, domain_id + 0, original_url, CASE WHEN ${VARIANT} = ANY($2) THEN ${VARIANT} END
     )) ORDER BY id`,
      [
        links.map(({ values }) => values.original_url),
        links.map(({ values }) => variantOf(values)),
      ],
    );
  }

  /** Stored rules can be too large to fetch. The database makes both digests, as it has its own way of writing JSON. */
  private async digestRules(transaction: EntityManager, links: FileLink[]): Promise<void> {
    const ruled = links.filter(({ values }) => values.rules.length > 0);
    if (ruled.length === 0) return;
    const digests = await transaction.query<{ md5: string }[]>(
      'SELECT md5(rules::text) FROM jsonb_array_elements($1) WITH ORDINALITY AS row (rules, n) ORDER BY n',
      [JSON.stringify(ruled.map(({ values }) => values.rules))],
    );
    ruled.forEach((link, at) => (link.rulesDigest = digests[at]?.md5));
  }

  /** What a deleted link left must not pass to one that gets the same id. */
  private async forget(transaction: EntityManager, ids: number[]): Promise<void> {
    await deleteTotals(transaction, ids);
    await this.clicks.disownLinks(transaction, ids);
    await disownEvents(transaction, 'url_id', ids);
    await transaction.delete(ImportOrigin, { url_id: Any(ids) });
  }
}
