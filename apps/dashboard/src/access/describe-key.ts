import type { Key } from '../api/types';
import { formatDate, hasPassed } from '../parts/format';
import { ACCESS_NAMES } from './NewKey';

export function describeKey({ access, created_at, expires_at, last_used_at }: Key): string {
  const expiry =
    expires_at && `${hasPassed(expires_at) ? 'ended' : 'ends'} ${formatDate(expires_at)}`;
  const use = last_used_at ? `last used ${formatDate(last_used_at)}` : 'no use recorded';
  return [`made ${formatDate(created_at)}`, ACCESS_NAMES[access].toLowerCase(), expiry, use]
    .filter(Boolean)
    .join(' · ');
}
