import { Anchor, Button, Group, Text } from '@mantine/core';
import { IconDownload, IconTrash } from '@tabler/icons-react';
import { useState } from 'react';
import { Link } from 'react-router';
import { withQuery } from '../api/client';
import { useApi } from '../api/queries';
import { signedIn } from '../api/session';
import type { Click, List } from '../api/types';
import { useDownload } from '../parts/download';
import { shortLinkText, withoutScheme } from '../parts/format';
import { Panel } from '../parts/layout';
import { Loaded } from '../parts/states';
import { DeleteClicks } from './DeleteClicks';
import { NameSymbol } from './NameSymbol';
import { shown } from './dimensions';

const [FEW, MANY] = [10, 100];

interface Props {
  query: Record<string, string | undefined> & { tz: string };
  fileName: string;
  /** Goes with a click's link to its page. Unset on that page. */
  linkView?: Record<string, string>;
}

export function LatestClicks({ query, fileName, linkView }: Props) {
  const [limit, setLimit] = useState(FEW);
  const [isDeleting, setDeleting] = useState(false);
  const clicks = useApi<List<Click>>(withQuery('/v2/clicks', { ...query, limit: String(limit) }), {
    keep: true,
  });
  const save = useDownload(
    withQuery('/v2/clicks', { ...query, format: 'csv' }),
    `waypost-clicks-${fileName}.csv`,
  );
  const format = new Intl.DateTimeFormat(undefined, {
    dateStyle: 'medium',
    timeStyle: 'short',
    timeZone: query.tz,
  });
  const actions = (
    <Group gap="xs" className="no-print">
      <Button
        variant="default"
        size="xs"
        leftSection={<IconDownload />}
        loading={save.isPending}
        onClick={() => save.mutate()}
      >
        Download every click
      </Button>
      {signedIn()?.admin && (
        <Button
          variant="default"
          size="xs"
          leftSection={<IconTrash />}
          onClick={() => setDeleting(true)}
        >
          Delete all that match
        </Button>
      )}
    </Group>
  );
  return (
    <Panel title="Latest clicks" actions={actions}>
      {isDeleting && <DeleteClicks query={query} onClose={() => setDeleting(false)} />}
      <Loaded query={clicks}>
        {({ items, next_cursor }) => (
          <>
            <ul className="clicks">
              {items.map((click) => (
                <li key={click.id}>
                  <time dateTime={click.time}>{format.format(Date.parse(click.time))}</time>
                  {linkView &&
                    (click.short_url ? (
                      <Anchor
                        component={Link}
                        to={withQuery(`/links/${String(click.url_id)}`, linkView)}
                        inherit
                      >
                        {shortLinkText(click.short_url)}
                      </Anchor>
                    ) : (
                      <span>A deleted link</span>
                    ))}
                  {!linkView && (
                    <span className="one-line" title={click.destination ?? undefined}>
                      {click.destination
                        ? `To ${withoutScheme(click.destination)}`
                        : 'Destination not shown'}
                    </span>
                  )}
                  <Traits click={click} />
                </li>
              ))}
            </ul>
            {items.length === 0 && (
              <Text size="sm" c="dimmed">
                Only sums are left of the clicks in this range.
              </Text>
            )}
            {next_cursor && limit === FEW && (
              <Anchor component="button" size="sm" mt="xs" onClick={() => setLimit(MANY)}>
                Show more
              </Anchor>
            )}
            {next_cursor && limit === MANY && (
              <Text size="sm" c="dimmed" mt="xs">
                The download has the rest.
              </Text>
            )}
          </>
        )}
      </Loaded>
    </Panel>
  );
}

function Traits({ click: { country, device, browser, system, referrer, via } }: { click: Click }) {
  if (country === null) return <span className="aside">A bot, not counted</span>;
  const traits = [
    ['country', country, shown('country', country)],
    ['device', String(device), `${String(device)}, ${String(browser)} on ${String(system)}`],
    via === 'qr'
      ? (['via', via, 'QR code'] as const)
      : (['referrer', String(referrer), referrer] as const),
  ] as const;
  return traits.map(([dimension, name, text]) => (
    <span key={dimension}>
      <NameSymbol dimension={dimension} name={name} />{' '}
      {name === 'Unknown' ? `Unknown ${dimension}` : text}
    </span>
  ));
}
