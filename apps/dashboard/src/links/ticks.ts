import { useSessionStorage } from '@mantine/hooks';
import { useEffect } from 'react';
import { mayManage } from '../api/session';
import type { Link } from '../api/types';

/**
 * The ticks on one view of the list, which outlast a look at a link and a reload. Only links that
 * are in view count, and one that has left loses its tick, so no action takes what is out of sight.
 */
export function useTicks(view: string, links: Link[], isLoaded: boolean) {
  const [stored, store] = useSessionStorage({
    key: 'waypost-ticks',
    defaultValue: { view, ids: [] as number[] },
    getInitialValueInEffect: false,
  });
  const ticked = stored.view === view ? stored.ids : [];
  const selected = links.filter(({ id }) => ticked.includes(id));
  const select = (some: Link[]): void => store({ view, ids: some.map(({ id }) => id) });
  useEffect(() => {
    if (isLoaded && selected.length < ticked.length) select(selected);
  });
  const tickOf = (link: Link) => ({
    checked: selected.includes(link),
    disabled: !mayManage(link),
    onChange: () =>
      select(
        selected.includes(link) ? selected.filter((each) => each !== link) : [...selected, link],
      ),
  });
  return { selected, select, tickOf };
}
