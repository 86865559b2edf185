import { useApi } from './queries';
import { mayHandOver, signedIn } from './session';
import type { Domain, List, Name, Report, Tag, Team } from './types';

export const DOMAINS = '/v2/domains';
export const TAGS = '/v2/tags';
export const NAMES = '/v2/users/names';

export const TEAMS = '/v2/teams';
export const REPORTS = '/v2/reports';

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

/** One's own, or for an administrator all, by name. Where there are none, the screens say nothing of teams. */
export function useTeams(): Team[] {
  const enabled = signedIn()?.admin === true || Boolean(signedIn()?.team_ids.length);
  const teams = useApi<List<Team>>(TEAMS, { ...SELDOM, enabled }).data?.items;
  return enabled && teams ? teams.toSorted((a, b) => a.name.localeCompare(b.name)) : [];
}

export const nameOfTeam = (teams: Team[], id: unknown): string =>
  teams.find((team) => team.id === id)?.name ?? 'Another team';

export const useHasReports = (): boolean =>
  Boolean(useApi<List<Report>>(`${REPORTS}?limit=1`, SELDOM).data?.items.length);
