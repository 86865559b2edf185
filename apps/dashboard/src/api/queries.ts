import {
  keepPreviousData,
  MutationCache,
  QueryCache,
  QueryClient,
  useQuery,
} from '@tanstack/react-query';
import { useState } from 'react';
import { ApiError, call } from './client';

export const ME = '/v2/me';

export const isSignedOut = (error: unknown): boolean =>
  error instanceof ApiError && error.status === 401;

export const queries: QueryClient = new QueryClient({
  defaultOptions: {
    queries: { retry: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
  queryCache: new QueryCache({
    // A sign-in that has ended meanwhile leads back to the sign-in page.
    onError: (error, { queryKey }) => {
      if (isSignedOut(error) && queryKey[0] !== ME)
        void queries.invalidateQueries({ queryKey: [ME] });
    },
  }),
  // A change may show anywhere, and few queries are on the screen at once.
  mutationCache: new MutationCache({ onSettled: () => void queries.invalidateQueries() }),
});

const REFRESH_MS = 10_000;

/**
 * With `keep`, the last answer stays on the screen while another path loads.
 * With `live`, it is fetched again every `refreshMs` while the tab is in view.
 */
export function useApi<T>(
  path: string,
  { keep = false, live = false, refreshMs = REFRESH_MS, enabled = true } = {},
) {
  return useQuery({
    queryKey: [path],
    queryFn: () => call<T>(path),
    enabled,
    refetchInterval: live && refreshMs,
    placeholderData: keep ? keepPreviousData : undefined,
  });
}

export interface Paging {
  cursor: string | undefined;
  page: number;
  back: () => void;
  forward: (cursor: string) => void;
}

/** The cursors of the pages seen so far. It starts again when `filter` changes. */
export function usePaging(filter = ''): Paging {
  const [seen, setSeen] = useState({ filter, cursors: [] as string[] });
  const cursors = seen.filter === filter ? seen.cursors : [];
  return {
    cursor: cursors.at(-1),
    page: cursors.length + 1,
    back: () => setSeen({ filter, cursors: cursors.slice(0, -1) }),
    forward: (cursor) => setSeen({ filter, cursors: [...cursors, cursor] }),
  };
}
