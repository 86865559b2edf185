import { withQuery } from '../api/client';
import { REPORTS } from '../api/lists';
import { useApi } from '../api/queries';
import type { Stats } from '../api/types';
import { useFilters } from './dimensions';
import { useRange } from './range';

/** Whose figures: one link's, a report's, or with neither all that the reader may see. */
export interface Source {
  linkId?: number;
  token?: string;
}

/** The figures for the range and the filters in the address. */
export function useStatistics({ linkId, token }: Source) {
  const [range, filters] = [useRange(), useFilters(linkId !== undefined)];
  const route = token
    ? `${REPORTS}/shared/stats`
    : linkId === undefined
      ? '/v2/stats'
      : `/v2/urls/${linkId}/stats`;
  const path = withQuery(route, { ...filters.query, ...range.query });
  // A report has a rate limit, which all of its readers share.
  const query = useApi<Stats>(path, {
    keep: true,
    bearer: token,
    refreshMs: token ? 30_000 : undefined,
  });
  return { range, filters, path, query };
}
