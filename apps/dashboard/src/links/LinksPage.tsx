import { Anchor, Group } from '@mantine/core';
import { IconLink, IconSearch } from '@tabler/icons-react';
import { Link as RouterLink } from 'react-router';
import { mayChange } from '../api/session';
import { withQuery } from '../api/client';
import { useApi, usePaging } from '../api/queries';
import type { Link, List, Me } from '../api/types';
import { Choice, DomainFilter, Search, TagFilter, useFilter } from '../parts/filters';
import { Page, Pager, Panel } from '../parts/layout';
import { Empty, Loaded } from '../parts/states';
import { useShortcutTarget } from '../shell/shortcuts';
import { LinkList } from './LinkList';
import { Shorten } from './Shorten';
import { STATES } from './Status';

const STATE_CHOICES = [
  { value: '', label: 'Any state' },
  ...Object.entries(STATES).map(([value, [label]]) => ({ value, label })),
];
const SORTS = [
  { value: 'created', label: 'Newest first' },
  { value: 'clicks', label: 'Most clicks' },
];

export function LinksPage({ me }: { me: Me }) {
  const [q, tag, domain] = [useFilter('q'), useFilter('tag'), useFilter('domain')];
  const [state, sort] = [useFilter('state'), useFilter('sort', 'created')];
  const search = useShortcutTarget('search');
  const filter = { q: q.value, tag: tag.value, domain: domain.value, state: state.value };
  const view = withQuery('/v2/urls', { ...filter, sort: sort.value, limit: '20' });
  const paging = usePaging(view);
  const links = useApi<List<Link>>(view + (paging.cursor ? `&cursor=${paging.cursor}` : ''), {
    keep: true,
  });

  return (
    <Page title="Links">
      {mayChange() && <Shorten />}
      <Panel>
        <Group gap="xs" mb="xs">
          <Search
            ref={search}
            placeholder="Search, or paste a short link"
            flex="10 1 16rem"
            {...q}
          />
          <TagFilter {...tag} />
          <DomainFilter {...domain} />
          <Choice label="State" choices={STATE_CHOICES} {...state} />
          <Choice label="Order" choices={SORTS} {...sort} />
        </Group>
        <Loaded query={links}>
          {({ items, next_cursor }) => (
            <>
              {items.length > 0 ? (
                <LinkList key={view} links={items} busy={links.isPlaceholderData} me={me} />
              ) : Object.values(filter).some(Boolean) || paging.cursor ? (
                <Empty title="No links match" icon={<IconSearch />}>
                  Try other words or filters.
                </Empty>
              ) : (
                <Empty title="No links yet" icon={<IconLink />}>
                  {mayChange() && (
                    <>
                      Paste an address above, or{' '}
                      <Anchor component={RouterLink} to="/transfer" inherit underline="always">
                        import a file
                      </Anchor>
                      .
                    </>
                  )}
                </Empty>
              )}
              <Pager paging={paging} next={links.isPlaceholderData ? null : next_cursor} />
            </>
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
