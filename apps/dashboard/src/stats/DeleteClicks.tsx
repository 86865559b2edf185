import { Checkbox } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { call, withQuery } from '../api/client';
import { Dialog } from '../parts/Dialog';
import { Confirm } from '../parts/FormDialog';
import { countOf, formatDate, formatTime } from '../parts/format';
import { Loaded } from '../parts/states';
import { DIMENSIONS, type Name, shown } from './dimensions';

const TITLE = 'Delete these clicks';

interface Props {
  query: Record<string, string | undefined>;
  onClose: () => void;
}

export function DeleteClicks({ query, onClose }: Props) {
  // An open range ends now, so that no click which comes after the count is deleted.
  const [now] = useState(() => new Date().toISOString());
  const [inRange] = useState<Props['query']>(() => ({ ...query, to: query.to || now }));
  const ofAnyDate = { ...inRange, from: undefined, to: now };
  const [isAnyDate, setAnyDate] = useState(false);
  const filters = (Object.keys(DIMENSIONS) as Name[]).flatMap((name) =>
    inRange[name] ? `${DIMENSIONS[name].label}: ${shown(name, inRange[name])}` : [],
  );
  const count = useQuery({
    queryKey: ['clicks to delete', inRange, now],
    // Junk is told by a filter, and may have begun before the range.
    queryFn: () =>
      Promise.all([remove(inRange, 'true'), filters.length > 0 ? remove(ofAnyDate, 'true') : 0]),
    staleTime: 'static',
  });
  if (!count.data)
    return (
      <Dialog title={TITLE} onClose={onClose}>
        <Loaded query={count}>{() => null}</Loaded>
      </Dialog>
    );
  const [within, ever] = count.data;
  const clicks = countOf(isAnyDate ? ever : within, 'click');
  const send = () => remove(isAnyDate ? ofAnyDate : inRange);
  return (
    <Confirm title={TITLE} action={`Delete ${clicks}`} send={send} onClose={onClose}>
      This deletes {clicks} of {query.url_id ? 'this link' : 'every link that this page covers'},{' '}
      {isAnyDate ? 'of any date' : `from ${timeOf(inRange.from)} to ${timeOf(inRange.to)}`}
      {filters.length > 0 && `, with ${filters.join(' and ')}`}. Visits by bots are included. The
      statistics and the totals fall to match, and a link with a visit limit allows those visits
      again. This cannot be undone.
      {ever > within && (
        <Checkbox
          mt="sm"
          label={`Also delete ${countOf(ever - within, 'such click')} outside these dates`}
          checked={isAnyDate}
          onChange={({ target }) => setAnyDate(target.checked)}
        />
      )}
    </Confirm>
  );
}

async function remove(query: Props['query'], dry_run?: 'true'): Promise<number> {
  const path = withQuery('/v2/clicks', { ...query, dry_run });
  return (await call<{ deleted: number }>(path, { method: 'DELETE' })).deleted;
}

/** A range's ends are days, unless a bar of the chart was chosen. */
const timeOf = (end = ''): string =>
  end.includes('T') ? formatTime(end) : formatDate(`${end}T00:00`);
