import { Button, Group, Text } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef } from 'react';
import { withQuery } from '../api/client';
import { useApi } from '../api/queries';
import type { List } from '../api/types';
import { Loaded } from './states';
import { AFTER, useView } from './view';

/** The page of a list that the address names. */
export function usePage<Item>(path: string, query: Record<string, string>) {
  const cursor = useView().parameters.getAll(AFTER).at(-1);
  return useApi<List<Item>>(withQuery(path, { ...query, cursor }), { keep: true });
}

interface Props<Item> {
  query: UseQueryResult<List<Item>>;
  empty?: ReactNode;
  /** Draws one `li`, with its key. */
  children: (item: Item) => ReactNode;
}

/** A list with its pages, and with what to show while it loads, fails or is empty. */
export function Rows<Item>({ query, empty, children }: Props<Item>) {
  const { parameters, change } = useView();
  const top = useRef<HTMLDivElement>(null);
  const cursors = parameters.getAll(AFTER);
  const page = query.isPlaceholderData ? undefined : query.data;
  const next = page?.next_cursor;
  // As after deleting the last row of the last page.
  const isPastEnd = cursors.length > 0 && page?.items.length === 0 && !query.isFetching;
  useEffect(() => {
    if (isPastEnd) change({ [AFTER]: cursors.slice(0, -1) }, { replace: true });
  });
  const turn = (to: string[]): void => {
    change({ [AFTER]: to });
    top.current?.scrollIntoView();
  };
  return (
    <div ref={top} className="pages">
      <Loaded query={query}>
        {({ items }) =>
          items.length > 0 ? (
            <ul className="rows" aria-busy={query.isPlaceholderData}>
              {items.map(children)}
            </ul>
          ) : (
            cursors.length === 0 && empty
          )
        }
      </Loaded>
      {(cursors.length > 0 || next) && (
        <Group justify="center" mt="sm">
          <Button
            variant="default"
            size="xs"
            disabled={cursors.length === 0}
            onClick={() => turn(cursors.slice(0, -1))}
          >
            Previous
          </Button>
          <Text size="sm" c="dimmed">
            Page {cursors.length + 1}
          </Text>
          <Button
            variant="default"
            size="xs"
            disabled={!next}
            onClick={() => next && turn([...cursors, next])}
          >
            Next
          </Button>
        </Group>
      )}
    </div>
  );
}
