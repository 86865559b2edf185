import { Anchor, Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { type CSSProperties, type ReactNode, useState } from 'react';
import { flushSync } from 'react-dom';
import { Link } from 'react-router';
import { formatNumber } from '../parts/format';

const SHOWN_AT_FIRST = 6;

export interface Share {
  label: ReactNode;
  clicks: number;
  change?: ReactNode;
  /** A row leads to a page, or sets a filter, or does neither. */
  to?: string;
  filter?: { isSet: boolean; toggle: () => void };
}

/** Rows with bars, which are scaled to the leader. */
export function Shares({ rows, note }: { rows: Share[]; note?: ReactNode }) {
  const [all, setAll] = useState(false);
  // Paper has no button to show the rest.
  useWindowEvent('beforeprint', () => flushSync(() => setAll(true)));
  const most = Math.max(1, ...rows.map(({ clicks }) => clicks));
  return (
    <div>
      <ul className="rows">
        {rows
          .slice(0, all ? undefined : SHOWN_AT_FIRST)
          .map(({ label, clicks, change, to, filter }, at) => {
            const row = {
              className: 'share',
              children: (
                <>
                  <span style={{ '--share': `${(100 * clicks) / most}%` } as CSSProperties}>
                    {label}
                  </span>{' '}
                  <span className="number">{formatNumber(clicks)}</span>
                  {change}
                </>
              ),
            };
            return (
              <li key={at}>
                {to ? (
                  <Link to={to} {...row} />
                ) : filter ? (
                  <button
                    type="button"
                    aria-pressed={filter.isSet}
                    onClick={filter.toggle}
                    {...row}
                  />
                ) : (
                  <div {...row} />
                )}
              </li>
            );
          })}
      </ul>
      {rows.length > SHOWN_AT_FIRST && (
        <Anchor
          component="button"
          size="sm"
          mt="xs"
          className="no-print"
          aria-expanded={all}
          onClick={() => setAll(!all)}
        >
          {all ? 'Show fewer' : `Show all ${rows.length}`}
        </Anchor>
      )}
      <Text size="sm" c="dimmed" mt="xs">
        {note || (rows.length === 0 && 'Nothing is known of these clicks.')}
      </Text>
    </div>
  );
}
