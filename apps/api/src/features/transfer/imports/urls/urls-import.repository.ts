import { Injectable } from '@nestjs/common';
import { hash } from 'node:crypto';
import { DataSource, type EntityManager } from 'typeorm';
import { ClicksRepository } from '../../../clicks/clicks.repository';
import { CodesRepository } from '../../../urls/codes.repository';
import { codesOf } from '../../../urls/short-code';
import { TotalsRepository } from '../../../urls/totals/totals.repository';
import type { Url } from '../../../urls/url.entity';
import { addedAmong, type Numbered, type Run } from '../importer';
import type { UrlRow } from './url-row';

/** One link to store. A row with several short links gives several. */
export interface PlannedUrl extends Omit<Numbered<UrlRow>, 'names' | 'notes' | 'doubt'> {
  /** Whether its row has a restriction that cannot be honoured. */
  isDoubtful: boolean;
  /** Empty until one is generated. */
  short_code: string;
  aliases: string[];
  forward_path: boolean;
  domain_id: number;
  owner: number | null;
  origin: string | undefined;
  /** Of its rules, once they have been compared with stored ones. */
  rules_digest?: string;
}

/** What a row is compared with. That leaves out the rules, which may be large. */
const COMPARED = [
  ...(['id', 'user_id', 'domain_id', 'short_code', 'original_url', 'is_active'] as const),
  ...([
    'starts_at',
    'expires_at',
    'max_visits',
    'password_hash',
    'aliases',
    'title',
    'tags',
  ] as const),
  ...([
    'forward_query',
    'forward_path',
    'redirect_status',
    'confirm',
    'archived',
    'was_active',
    'team_id',
    'stamp',
  ] as const),
];
export type StoredUrl = Pick<Url, (typeof COMPARED)[number]> & {
  /** Where the row lies, which stays so while it is locked and unchanged. */
  ctid: string;
  origin: string | null;
  is_used_up: boolean;
  /** Null if it has no rules. */
  rules_digest: string | null;
};

const STORED = `${COMPARED.join()}, ctid, (SELECT host FROM import_origins WHERE url_id = id) AS origin,
  max_visits IS NOT NULL AND EXISTS (SELECT FROM click_totals WHERE url_id = id AND clicks >= max_visits) AS is_used_up,
  CASE WHEN rules <> '[]' THEN md5(rules::text) END AS rules_digest`;

/** What tells apart links with no code that lead to one place. */
export const variantOf = ({
  title = '',
  tags = [],
}: Partial<Pick<Url, 'title' | 'tags'>>): string => hash('md5', `${title}\n${tags.join('\n')}`);
const VARIANT = `md5(title || E'\\n' || array_to_string(tags, E'\\n'))`;

/** The table's defaults. A column that has nothing else is not sent, as reading values takes the database time. */
const USUAL = {
  tags: [],
  aliases: [],
  rules: [],
  starts_at: null,
  expires_at: null,
  max_visits: null,
  password_hash: null,
  forward_query: false,
  forward_path: false,
  confirm: false,
  redirect_status: 302,
  archived: false,
  was_active: null,
  team_id: null,
};

const isUsual = (value: unknown, usual: unknown): boolean =>
  Array.isArray(value) ? value.length === 0 : (value ?? usual) === usual;

const domainsOf = (rows: PlannedUrl[]): number[] => [...new Set(rows.map((row) => row.domain_id))];

const SENT = 'json_populate_recordset(NULL::urls, $1)';

@Injectable()
export class UrlsImportRepository {
  private tidying: Promise<unknown> | undefined;

  constructor(
    private readonly codes: CodesRepository,
    private readonly totals: TotalsRepository,
    private readonly clicks: ClicksRepository,
    private readonly dataSource: DataSource,
  ) {}

  /** On another connection, sorts new entries into the index of words. Else the import's own must stop for that. */
  tidy(): void {
    this.tidying ??= this.dataSource
      .query(`SELECT gin_clean_pending_list('urls_by_pieces')`)
      .catch(() => undefined)
      .finally(() => (this.tidying = undefined));
  }

  async add({ transaction, behind }: Run, rows: PlannedUrl[]): Promise<Set<PlannedUrl>> {
    if (rows.length === 0) return new Set();
    const more = (Object.keys(USUAL) as (keyof typeof USUAL)[]).filter((column) =>
      rows.some((row) => !isUsual(row[column], USUAL[column])),
    );
    const sent = rows.map((row) => {
      const {
        newId,
        owner,
        domain_id,
        short_code,
        original_url,
        title = '',
        is_active,
        created_at,
        updated_at,
      } = row;
      const link: Record<string, unknown> = {
        id: newId,
        user_id: owner ?? undefined,
        domain_id,
        short_code,
        original_url,
        title,
        is_active,
        created_at,
        updated_at,
      };
      for (const column of more) link[column] = row[column] ?? USUAL[column];
      return link;
    });
    const columns = [
      'id, user_id, domain_id, short_code, original_url, title, is_active',
      ...more,
    ].join();
    // The claim runs once, before the first row. Where it spares the trigger, `caseless` must be set here.
    const inserted = await transaction.query<Url[]>(
      `INSERT INTO urls (${columns}, created_at, updated_at, caseless)
       SELECT ${columns}, coalesce(created_at, timezone('UTC', now())), coalesce(updated_at, created_at, timezone('UTC', now())),
         domain_id IN (SELECT id FROM domains WHERE ignore_case)
       FROM ${SENT} WHERE (SELECT claim_codes($2, $3))
       ON CONFLICT DO NOTHING RETURNING id, domain_id, short_code`,
      [
        JSON.stringify(sent),
        rows.flatMap((row) => codesOf(row).map(() => row.domain_id)),
        rows.flatMap(codesOf),
      ],
    );
    const added = addedAmong(
      rows,
      inserted.map((url) => `${url.id} ${url.domain_id} ${url.short_code}`),
      (row) => `${row.newId} ${row.domain_id} ${row.short_code}`,
    );

    const reused = [...added].flatMap((row) => row.id ?? []);
    if (reused.length > 0) await this.forget(transaction, reused);
    const counted = [...added].filter((row) => row.clicks || row.bot_clicks);
    behind(
      this.totals.add(
        transaction,
        counted.map((row) => ({
          id: row.newId,
          people: row.clicks ?? 0,
          bots: row.bot_clicks ?? 0,
        })),
      ),
    );
    behind(
      this.noteOrigins(transaction, new Map([...added].map((row) => [row.newId, row.origin]))),
    );
    return added;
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

  /** Locks the links whose own codes these are, on any of their domains. It is quicker than `near`. */
  async lockExact(transaction: EntityManager, rows: PlannedUrl[]): Promise<StoredUrl[]> {
    if (rows.length === 0) return [];
    await this.digestRules(transaction, rows);
    // Adding 0 keeps the plan away from the indexes that start with the domain.
    return transaction.query(
      `SELECT ${STORED} FROM urls
       WHERE short_code = ANY(string_to_array($1, E'\\n')) AND domain_id + 0 = ANY($2) FOR NO KEY UPDATE`,
      [rows.map((row) => row.short_code).join('\n'), domainsOf(rows)],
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
    return this.codes.find(rows.flatMap(codesOf), domainsOf(rows), {
      columns: STORED,
      lock: toChange ? 'FOR NO KEY UPDATE' : '',
      through: transaction,
    });
  }

  /** For each owner, domain and destination: the oldest link of each of these rows' variants, and of the rest. */
  async withDestinations(transaction: EntityManager, rows: PlannedUrl[]): Promise<StoredUrl[]> {
    await this.digestRules(transaction, rows);
    return transaction.query(
      `SELECT ${STORED} FROM urls WHERE id = ANY(ARRAY(
       SELECT min(id) FROM urls WHERE md5(original_url) = ANY($1)
       GROUP BY user_id, domain_id + 0, original_url, CASE WHEN ${VARIANT} = ANY($2) THEN ${VARIANT} END
     )) ORDER BY id`,
      [[...new Set(rows.map((row) => hash('md5', row.original_url)))], rows.map(variantOf)],
    );
  }

  /** The links must be locked since they were read. */
  async update(
    transaction: EntityManager,
    updates: { url: StoredUrl; changes: Partial<StoredUrl> }[],
  ): Promise<void> {
    const changed = COMPARED.filter((column) => updates.some(({ changes }) => column in changes));
    if (changed.length === 0) return;
    const sent = updates.map(({ url, changes }) => {
      const link: Record<string, unknown> = {};
      for (const column of changed) link[column] = (column in changes ? changes : url)[column];
      return link;
    });
    const [, count] = await transaction.query<[never, number]>(
      `UPDATE urls SET ${changed.map((column) => `${column} = sent.${column}`).join()}, updated_at = DEFAULT
       FROM ROWS FROM (${SENT}, string_to_table($2, ' ')) sent WHERE urls.ctid = string_to_table::tid`,
      [JSON.stringify(sent), updates.map(({ url }) => url.ctid).join(' ')],
    );
    if (count !== updates.length) throw new Error('A link has moved since it was locked');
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
    await this.totals.delete(transaction, ids);
    await this.clicks.disown(transaction, ids);
    await transaction.query('DELETE FROM import_origins WHERE url_id = ANY($1)', [ids]);
  }
}
