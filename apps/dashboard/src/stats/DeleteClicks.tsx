import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { call, withQuery } from '../api/client';
import { Dialog } from '../parts/Dialog';
import { Confirm } from '../parts/FormDialog';
import { countOf } from '../parts/format';
import { Loaded } from '../parts/states';

const TITLE = 'Delete these clicks';

interface Props {
  query: Record<string, string | undefined>;
  onClose: () => void;
}

export function DeleteClicks({ query, onClose }: Props) {
  // An open range ends now, so that no click which comes after the count is deleted.
  const [now] = useState(() => new Date().toISOString());
  const [chosen] = useState(() => ({ ...query, to: query.to || now }));
  const send = (dry_run?: 'true') =>
    call<{ deleted: number }>(withQuery('/v2/clicks', { ...chosen, dry_run }), {
      method: 'DELETE',
    });
  const count = useQuery({
    queryKey: ['clicks to delete', chosen, now],
    queryFn: () => send('true'),
    staleTime: 'static',
  });
  if (!count.data)
    return (
      <Dialog title={TITLE} onClose={onClose}>
        <Loaded query={count}>{() => null}</Loaded>
      </Dialog>
    );
  const clicks = countOf(count.data.deleted, 'click');
  return (
    <Confirm title={TITLE} action={`Delete ${clicks}`} send={() => send()} onClose={onClose}>
      This deletes {clicks} of {query.url_id ? 'this link' : 'every link that this page covers'}:
      all that match the range and the filters that you have chosen, visits by bots included. The
      statistics and the totals fall to match, and a link with a visit limit allows those visits
      again. This cannot be undone.
    </Confirm>
  );
}
