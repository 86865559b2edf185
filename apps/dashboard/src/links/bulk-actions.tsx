import { Button, Group } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { call, withQuery } from '../api/client';
import { queries } from '../api/queries';
import type { BulkRequest, Link, List } from '../api/types';
import { countOf } from '../parts/format';
import { notify, notifyFailure } from '../parts/states';

export type BulkAction = BulkRequest['action'];

export const BULK_LABELS: Record<BulkAction, string> = {
  tag: 'Add tags',
  untag: 'Remove tags',
  give: 'Change owner',
  move: 'Move to a team',
  activate: 'Activate',
  deactivate: 'Deactivate',
  archive: 'Archive',
  unarchive: 'Restore',
  delete: 'Delete',
};

const UNDO_MS = 20_000;
const MOST_AT_ONCE = 1000;

export async function changeAll(links: Link[], change: Omit<BulkRequest, 'ids'>): Promise<number> {
  let changed = 0;
  for (let at = 0; at < links.length; at += MOST_AT_ONCE) {
    const ids = links.slice(at, at + MOST_AT_ONCE).map(({ id }) => id);
    const body = { ...change, ids, skip_missing: true };
    changed += (await call<{ changed: number }>('/v2/urls/bulk', { method: 'POST', body })).changed;
  }
  return changed;
}

/** Every page of a list. */
export async function allLinks(filters: Record<string, string>): Promise<Link[]> {
  const links: Link[] = [];
  for (let cursor: string | null = ''; cursor !== null;) {
    const page: List<Link> = await call(
      withQuery('/v2/urls', { ...filters, limit: '1000', cursor }),
    );
    links.push(...page.items);
    cursor = page.next_cursor;
  }
  return links;
}

function Undo({ links }: { links: Link[] }) {
  const undo = useMutation(
    {
      mutationFn: () => changeAll(links, { action: 'unarchive' }),
      onSuccess: (changed) => notify(`${countOf(changed, 'link')} restored.`),
      onError: notifyFailure,
    },
    queries,
  );
  return (
    <Button variant="default" size="xs" onClick={() => undo.mutate()}>
      Undo
    </Button>
  );
}

/** @param links as they were before */
export function notifyArchived(message: string, links: Link[]): void {
  const content = (
    <Group justify="space-between" wrap="nowrap">
      {message}
      <Undo links={links.filter(({ archived }) => !archived)} />
    </Group>
  );
  notify(content, undefined, UNDO_MS);
}
