import { Injectable } from '@nestjs/common';
import { hash } from 'node:crypto';
import { Any, DataSource, type EntityManager } from 'typeorm';
import { ClicksRepository } from '../../../analytics/clicks/clicks.repository';
import { disownEvents } from '../../../events/history/history.repository';
import { CodesRepository } from '../../../urls/codes/codes.repository';
import { deleteTotals, importTotals } from '../../../urls/totals.repository';
import { SLIM_COLUMNS, type SlimUrl, type Url } from '../../../urls/url.entity';
import type { NewValues } from '../../../urls/writer/url-drafts';
import type { Numbered, Run } from '../importer';
import { ImportOrigin } from './import-origin.entity';
import type { UrlRow } from './url-row';

/** One link to store. A row with several short links gives several. */
export interface PlannedUrl extends NewValues {
  source: Numbered<UrlRow>;
  origin: string | undefined;
  /** Of its rules, once they have been compared with stored ones. */
  rules_digest?: string;
}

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
export const variantOf = ({
  title = '',
  tags = [],
}: Partial<Pick<Url, 'title' | 'tags'>>): string => hash('md5', `${title}\n${tags.join('\n')}`);
const VARIANT = `md5(title || E'\\n' || array_to_string(tags, E'\\n'))`;

const MOST_UNTIDIED = 5000;

const domainsOf = (rows: PlannedUrl[]): number[] => [...new Set(rows.map((row) => row.domain_id))];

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
  async complete({ transaction, behind }: Run, added: Map<PlannedUrl, Url>): Promise<void> {
    const links = Array.from(added, ([{ source, origin }, { id }]) => ({ id, source, origin }));
    const reused = links.flatMap(({ source }) => source.id ?? []);
    if (reused.length > 0) await this.forget(transaction, reused);
    const totals = links.map(({ id, source }) => ({
      id,
      people: source.clicks ?? 0,
      bots: source.bot_clicks ?? 0,
    }));
    behind(importTotals(transaction, totals));
    behind(this.noteOrigins(transaction, new Map(links.map(({ id, origin }) => [id, origin]))));
  }

  async noteOrigins(
    transaction: EntityManager,
    hosts: Map<number, string | undefined>,
  ): Promise<void> {
    const known = [...hosts].filter(([, host]) => host !== undefined);
    if (known.length === 0) return;
    await transaction.query(
      `INSERT INTO import_origins SELECT * FROM unnest($1::bigint[], $2::text[])
       ON CONFLICT (url_id) DO UPDATE SET host = excluded.host`,
      [known.map(([id]) => id), known.map(([, host]) => host)],
    );
  }

  /** Links with these codes in any letter case, on any of their domains. */
  async near(
    transaction: EntityManager,
    rows: PlannedUrl[],
    toChange: boolean,
  ): Promise<StoredUrl[]> {
    if (rows.length === 0) return [];
    await this.digestRules(transaction, rows);
    return this.codes.find(
      rows.flatMap((row) => [row.short_code ?? '', ...row.aliases]),
      domainsOf(rows),
      {
        columns: STORED,
        lock: toChange ? 'FOR NO KEY UPDATE' : '',
        through: transaction,
      },
    );
  }

  /** For each owner, domain and destination: the oldest link of each of these rows' variants, and of the rest. */
  async withDestinations(transaction: EntityManager, rows: PlannedUrl[]): Promise<StoredUrl[]> {
    await this.digestRules(transaction, rows);
    return transaction.query(
      `SELECT ${STORED} FROM urls WHERE id = ANY(ARRAY(
       SELECT min(id) FROM urls WHERE hashtext(original_url) = ANY(ARRAY(SELECT hashtext(unnest($1::text[]))))
       GROUP BY user_id, domain_id + 0, original_url, CASE WHEN ${VARIANT} = ANY($2) THEN ${VARIANT} END
     )) ORDER BY id`,
      [[...new Set(rows.map((row) => row.original_url))], rows.map(variantOf)],
    );
  }

  /** By the database, which has its own way of writing JSON. */
  private async digestRules(transaction: EntityManager, rows: PlannedUrl[]): Promise<void> {
    const ruled = rows.filter(({ rules }) => rules.length > 0);
    if (ruled.length === 0) return;
    const digests = await transaction.query<{ md5: string }[]>(
      'SELECT md5(rules::text) FROM jsonb_array_elements($1) WITH ORDINALITY AS row (rules, n) ORDER BY n',
      [JSON.stringify(ruled.map(({ rules }) => rules))],
    );
    ruled.forEach((row, at) => (row.rules_digest = digests[at]?.md5));
  }

  /** What a deleted link left must not pass to one that gets the same id. */
  private async forget(transaction: EntityManager, ids: number[]): Promise<void> {
    await deleteTotals(transaction, ids);
    await this.clicks.disownLinks(transaction, ids);
    await disownEvents(transaction, 'url_id', ids);
    await transaction.delete(ImportOrigin, { url_id: Any(ids) });
  }
}
