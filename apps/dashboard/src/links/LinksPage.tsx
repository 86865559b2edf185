import { Anchor, Button, Checkbox, Group } from '@mantine/core';
import { IconLink, IconSearch } from '@tabler/icons-react';
import { useEffect } from 'react';
import { Link as RouterLink, useLocation } from 'react-router';
import { withQuery } from '../api/client';
import { useTeams } from '../api/lists';
import { useApi } from '../api/queries';
import { mayChange, mayManage } from '../api/session';
import type { Link, List, Trends } from '../api/types';
import { QUIET } from '../parts/Actions';
import { Rows, usePage } from '../parts/Rows';
import { useDownload } from '../parts/download';
import { TIME_ZONE } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Empty, hasFailed } from '../parts/states';
import { ShareReportButton } from '../reports/ShareReport';
import { useChosenFilters } from '../reports/link-filters';
import { LinkFilters, LinkOrder, useLinkFilters } from './LinkFilters';
import { LinkRow } from './LinkRow';
import { NewLinkButton } from './NewLinkButton';
import { Selection } from './Selection';
import { rememberList } from './last-list';
import { useLinkActions } from './link-actions';
import { useTicks } from './ticks';

export function LinksPage() {
  const { search } = useLocation();
  useEffect(() => rememberList(search), [search]);
  const { filters, state, sort, clear, setState } = useLinkFilters();
  const query = usePage<Link>('/v2/urls', { ...filters, sort, limit: '25' });
  const links = (hasFailed(query) ? undefined : query.data?.items) ?? [];
  const chosen = useChosenFilters();
  const ids = links.map((link) => link.id);
  const trends = useApi<Trends>(withQuery('/v2/stats/trends', { ids: ids.join(), tz: TIME_ZONE }), {
    keep: true,
    enabled: ids.length > 0,
    refreshMs: 60_000,
  }).data;
  const { actionsOf, dialog } = useLinkActions();

  const { selected, select, tickOf } = useTicks(
    search,
    links,
    query.isSuccess && !query.isPlaceholderData,
  );
  const [teams, managed] = [useTeams(), links.filter(mayManage)];
  const isWhole = selected.length > 0 && selected.length === managed.length;

  // Or a link that was archived would seem to be lost.
  const isFiltered = Object.values(filters).some(Boolean);
  const mayMissSome = query.isSuccess && state === '' && (isFiltered || links.length === 0);
  const archive = useApi<List<Link>>(
    withQuery('/v2/urls', { ...filters, archived: 'true', limit: '1' }),
    { enabled: mayMissSome },
  );
  const hasArchived = mayMissSome && Boolean(archive.data?.items.length);
  const saveSheet = useDownload(
    withQuery('/v2/exports/urls', { ...filters, archived: filters.archived || 'false' }),
    'waypost-links.csv',
  );
  const empty = hasArchived ? (
    <Empty title="Only in the archive" icon={<IconSearch />}>
      <Button variant="default" size="xs" mt="xs" onClick={() => setState('archived')}>
        Show the archived links
      </Button>
    </Empty>
  ) : isFiltered ? (
    <Empty title="No links match" icon={<IconSearch />}>
      <Button variant="default" size="xs" mt="xs" onClick={clear}>
        Clear the search and filters
      </Button>
    </Empty>
  ) : (
    <Empty title="No links yet" icon={<IconLink />}>
      {mayChange() && (
        <>
          Press New link, or{' '}
          <Anchor component={RouterLink} to="/transfer" inherit underline="always">
            import a file
          </Anchor>
          .
        </>
      )}
    </Empty>
  );
  return (
    <Page title="Links" actions={mayChange() && <NewLinkButton />}>
      <Panel>
        <LinkFilters links={links} />
        {links.length > 0 && (
          <Group justify="space-between" className="list-head">
            {mayChange() && (
              <Checkbox
                label="Select this page"
                checked={isWhole}
                indeterminate={!isWhole && selected.length > 0}
                onChange={() => select(isWhole ? [] : managed)}
              />
            )}
            <LinkOrder />
          </Group>
        )}
        <Selection links={selected} onClear={() => select([])} />
        <Rows query={query} empty={empty}>
          {(link) => {
            const { edit, qr, rest } = actionsOf(link);
            return (
              <LinkRow
                key={link.id}
                link={link}
                trend={trends?.items.find(({ id }) => id === link.id)?.clicks}
                team={teams.find(({ id }) => id === link.team_id)?.name}
                tick={mayChange() ? tickOf(link) : undefined}
                menu={[edit, qr, ...rest]}
              />
            );
          }}
        </Rows>
        {links.length > 0 && (
          <Button
            {...QUIET}
            mt="xs"
            aria-busy={saveSheet.isPending}
            onClick={() => saveSheet.mutate()}
          >
            Export this list, with all its pages
          </Button>
        )}
        {links.length > 0 && Object.values(chosen).some(Boolean) && (
          <ShareReportButton {...QUIET} mt="xs" filters={chosen} />
        )}
        {links.length > 0 && hasArchived && (
          <Button {...QUIET} mt="xs" onClick={() => setState('archived')}>
            Archived links match too: show them
          </Button>
        )}
      </Panel>
      {dialog}
    </Page>
  );
}
