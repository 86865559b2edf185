import {
  keepPreviousData,
  MutationCache,
  QueryCache,
  QueryClient,
  useQuery,
} from '@tanstack/react-query';
import { ApiError, call } from './client';

export const ME = '/v2/me';
const REFRESH_MS = 10_000;

export const isSignedOut = (error: unknown): boolean =>
  error instanceof ApiError && error.status === 401;

const otherTabs = new BroadcastChannel('waypost');
otherTabs.onmessage = () => void queries.invalidateQueries();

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
  mutationCache: new MutationCache({
    onSettled: () => {
      otherTabs.postMessage('changed');
      void queries.invalidateQueries();
    },
  }),
});

/**
 * An answer that is on the screen is fetched again every `refreshMs` while the tab is in view, and
 * on coming back to it. With `keep`, it stays there while another path loads.
 */
export function useApi<T>(
  path: string,
  { keep = false, refreshMs = REFRESH_MS, enabled = true, bearer = '' } = {},
) {
  return useQuery({
    queryKey: [path, bearer],
    queryFn: () => call<T>(path, { bearer }),
    enabled,
    refetchInterval: ({ state }) => state.data !== undefined && refreshMs,
    placeholderData: keep ? keepPreviousData : undefined,
  });
}
