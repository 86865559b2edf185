import { type Reach, within } from '../../platform/access/reach';
import type { Bind } from '../../platform/database/statement';
import { holds, holdsWords, isInState, PIECES, SEARCHED, termsOf } from './url-conditions';
import type { UrlQuery } from './urls.schemas';

/** Reading an entry of an index costs this share of reading a link. */
export const ENTRY_COST = 0.1;
const SAMPLES = 450;
/** Times the usual gap between two matches. */
const FAR = 10;
const MOST_COUNTED = 10_000;
const LINKS = `(SELECT greatest(reltuples, 1)::bigint FROM pg_class WHERE oid = 'urls'::regclass)`;
/** One row on each of many pages. TABLESAMPLE reads either whole pages or the whole table. */
const PLACES = `
  SELECT format('(%s,%s)', n * pages / ${SAMPLES}, 1 + n % 7)::tid FROM generate_series(0, ${SAMPLES - 1}) n,
    (SELECT pg_relation_size('urls') / current_setting('block_size')::int AS pages OFFSET 0) size`;
/** Needs no row of `urls`, only its index. */
const AT_LIMIT =
  'SELECT id FROM urls WHERE max_visits <= (SELECT clicks FROM click_totals WHERE url_id = id) AND max_visits IS NOT NULL';

/** The filters that no index gives in a list's order. */
export interface Sieve extends Pick<UrlQuery, 'q' | 'tag' | 'state' | 'team_id'> {
  reach: Reach | null;
  /** The link that `q` names, if it is a short URL. */
  named?: number;
  now: number;
}

export interface Estimate {
  links: number;
  /** How many of them pass the sieve. */
  matches: number;
  /** The share of all links that are within the reach and the team. */
  seen: number;
  /** The share of all links that pass the other filters. */
  share: number;
  /** Whether they all lie far along the order, as those of a past campaign do. */
  far: boolean | null;
  /** What to ask the index of words for. It is slow over terms that most links have. */
  pieces: string;
}

const isNarrowed = ({ reach, team_id }: Sieve): boolean => Boolean(reach ?? team_id);

/** Whose links are wanted, and which of them. */
function apart({ reach, team_id, ...rest }: Sieve): [Sieve, Sieve] {
  return [
    { reach, team_id, now: rest.now },
    { ...rest, reach: null },
  ];
}

/** @param words the condition for `q` */
export function passes(sieve: Sieve, bind: Bind, words = holdsWords(sieve.q ?? '', bind)): string {
  const { reach, team_id, tag, state, named, now } = sieve;
  return [
    reach && within(reach, bind),
    team_id && `urls.team_id = ${bind(team_id)}`,
    tag && `urls.tags <> '{}' AND urls.tags @> ARRAY[${bind(tag)}]`,
    state && isInState(state, now, bind),
    `(${words}${named === undefined ? '' : ` OR id = ${bind(named)}`})`,
  ]
    .filter(Boolean)
    .join(' AND ');
}

/** All links that pass, and a few that lack the words, from indexes alone. */
export function mayPass(sieve: Sieve, { pieces, seen, share }: Estimate, bind: Bind): string {
  // A wide reach has more entries to read than it would spare links. `coalesce` keeps its indexes out.
  const isWide = seen * ENTRY_COST > Math.max(share, 1 / SAMPLES) * (1 - seen);
  const [own, others] = apart(sieve);
  const hidesReach = isWide && Boolean(pieces || sieve.tag) && isNarrowed(sieve);
  // The planner takes any words for rare. Hidden in a subquery, it has their index met with those of a reach.
  const sought = (query: string): string =>
    isNarrowed(sieve) && !hidesReach ? `(SELECT ${query})` : query;
  const words = pieces ? `${PIECES} @@ ${sought(`${bind(pieces)}::tsquery`)}` : 'true';
  const condition = hidesReach
    ? `${passes(others, bind, words)} AND coalesce(${passes(own, bind)}, false)`
    : passes(sieve, bind, words);
  return sieve.state === 'used_up' ? `id = ANY(ARRAY(${AT_LIMIT})) AND ${condition}` : condition;
}

/**
 * An `Estimate`, from links spread evenly over the table. The planner's own takes filters for
 * independent, and is far off for two words that never come together.
 */
export function estimate(sieve: Sieve & Pick<UrlQuery, 'sort'>, bind: Bind): string {
  const { q = '' } = sieve;
  const share = (condition: string): string => `coalesce(avg(((${condition}) IS TRUE)::int), 0)`;
  const telling = termsOf(q).map(
    (term) =>
      `CASE WHEN ${share(holds(term, bind, 'searched'))} < 0.5 THEN pieces_sought(fold_text(${bind(term)})) END`,
  );
  // A reach is counted apart, as too few of the sample would be in both.
  const [own, others] = apart(sieve);
  const [seen, wanted] = [passes(own, bind), passes(others, bind, holdsWords(q, bind, 'searched'))];
  const key = sieve.sort === 'created' ? 'created_at' : 'id';
  const first = `array_position(array_agg(wanted ORDER BY ${key} DESC) FILTER (WHERE seen), true)`;
  return `
    SELECT ${LINKS} AS links, least(ceil(${LINKS} * ${share('seen')} * ${share('wanted')}), ${atMost(sieve, bind)})::bigint AS matches,
      ${sieve.sort !== 'clicks'} AND ${first} * ${share('wanted')} > ${FAR} AS far, ${share('seen')}::float8 AS seen,
      ${share('wanted')}::float8 AS share, array_to_string(ARRAY[${telling.join()}]::text[], '&') AS pieces
    FROM (
      SELECT id, created_at, searched, ${seen} AS seen, ${wanted} AS wanted
      FROM (SELECT *, ${q ? SEARCHED : "''"} AS searched FROM urls WHERE ctid = ANY(ARRAY(${PLACES})) OFFSET 0) urls OFFSET 0
    ) urls`;
}

/** A sample is rough for few links. Those with a past end or a future start are quick to count. */
function atMost({ state, now }: Sieve, bind: Bind): string {
  if (state !== 'expired' && state !== 'scheduled') return 'NULL';
  const time = `${bind(new Date(now).toISOString())}::timestamp`;
  const [column, sign] = state === 'expired' ? ['expires_at', '<='] : ['starts_at', '>'];
  return `(SELECT nullif(count(*), ${MOST_COUNTED}) FROM (
    SELECT FROM urls WHERE ${column} ${sign} ${time} ORDER BY ${column} LIMIT ${MOST_COUNTED}) counted)`;
}
