import { useApi } from './queries';
import { mayHandOver } from './session';
import type { Domain, List, Name, Tag } from './types';

export const DOMAINS = '/v2/domains';
export const TAGS = '/v2/tags';
export const NAMES = '/v2/users/names';

const SELDOM = { refreshMs: 60_000 };

/** The default one first. Empty while they load. */
export function useDomains(): Domain[] {
  return useApi<List<Domain>>(DOMAINS, SELDOM).data?.items.toReversed() ?? [];
}

export function useTags(): Tag[] {
  return useApi<List<Tag>>(TAGS, SELDOM).data?.items ?? [];
}

/** Empty for those who may not list people. */
export function useNames(): Name[] {
  return (
    useApi<List<Name>>(`${NAMES}?limit=1000`, { ...SELDOM, enabled: mayHandOver() }).data?.items ??
    []
  );
}
