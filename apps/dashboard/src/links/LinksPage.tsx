import { Anchor, Button, Checkbox, Group } from '@mantine/core';
import { IconLink, IconSearch } from '@tabler/icons-react';
import { useEffect, useState } from 'react';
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

export function LinksPage() {
  const { search } = useLocation();
  useEffect(() => rememberList(search), [search]);
  const { filters, sort, clear } = useLinkFilters();
  const query = usePage<Link>('/v2/urls', { ...filters, sort });
  const links = (hasFailed(query) ? undefined : query.data?.items) ?? [];
  const ids = links.map((link) => link.id);
  const trends = useApi<Trends>(withQuery('/v2/stats/trends', { ids: ids.join(), tz: TIME_ZONE }), {
    keep: true,
    enabled: ids.length > 0,
    refreshMs: 60_000,
  }).data;
  const { actionsOf, dialog } = useLinkActions();

  // A link that leaves the list loses its tick, so that no action takes what is out of view.
  const [ticked, setTicked] = useState<number[]>([]);
  const selected = links.filter((link) => ticked.includes(link.id));
  if (selected.length < ticked.length) setTicked(selected.map((link) => link.id));
  const isWhole = selected.length === links.length;
  const tickOf = ({ id }: Link) => ({
    checked: ticked.includes(id),
    onChange: () =>
      setTicked(ticked.includes(id) ? ticked.filter((each) => each !== id) : [...ticked, id]),
  });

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
                onChange={() => setTicked(isWhole ? [] : ids)}
              />
            )}
            <LinkOrder />
          </Group>
        )}
        <Selection links={selected} onClear={() => setTicked([])} />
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
