import { IconLock } from '@tabler/icons-react';
import type { Link } from '../api/types';

export const STATES: Record<Link['state'], string> = {
  running: 'Active',
  scheduled: 'Scheduled',
  expired: 'Expired',
  used_up: 'Used up',
  inactive: 'Inactive',
};

export function Status({ link: { state, archived, has_password } }: { link: Link }) {
  return (
    <span className="state" data-state={state}>
      {archived ? 'Archived' : STATES[state]}
      {has_password && <IconLock role="img" title="Has a password" />}
    </span>
  );
}
