import { Anchor, Button, Checkbox, Group } from '@mantine/core';
import { IconLink, IconSearch } from '@tabler/icons-react';
import { useEffect } from 'react';
import { Link as RouterLink, useLocation } from 'react-router';
import { withQuery } from '../api/client';
import { useApi } from '../api/queries';
import { mayChange } from '../api/session';
import type { Link, Trends } from '../api/types';
import { TIME_ZONE } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Rows, usePage } from '../parts/Rows';
import { Empty, hasFailed } from '../parts/states';
import { rememberList } from './last-list';
import { useLinkActions } from './link-actions';
import { LinkFilters, LinkOrder, useLinkFilters } from './LinkFilters';
import { LinkRow } from './LinkRow';
import { NewLinkButton } from './NewLinkButton';
import { Selection } from './Selection';
import { useTicks } from './ticks';

export function LinksPage() {
  const { search } = useLocation();
  useEffect(() => rememberList(search), [search]);
  const { filters, sort, clear } = useLinkFilters();
  const query = usePage<Link>('/v2/urls', { ...filters, sort, limit: '25' });
  const links = (hasFailed(query) ? undefined : query.data?.items) ?? [];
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
  const isWhole = selected.length === links.length;

  const empty = Object.values(filters).some(Boolean) ? (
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
                onChange={() => select(isWhole ? [] : links)}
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
                tick={mayChange() ? tickOf(link) : undefined}
                menu={[edit, qr, ...rest]}
              />
            );
          }}
        </Rows>
      </Panel>
      {dialog}
    </Page>
  );
}
