import { Badge } from '@mantine/core';
import type { Link } from '../api/types';

export const STATES: Record<Link['state'], [label: string, color: string]> = {
  running: ['Active', 'green'],
  scheduled: ['Scheduled', 'yellow'],
  expired: ['Expired', 'red'],
  used_up: ['Used up', 'red'],
  inactive: ['Inactive', 'gray'],
};

function statusOf({ state, has_password }: Link): [label: string, color: string] {
  return state === 'running' && has_password ? ['Active, protected', 'indigo'] : STATES[state];
}

export function Status({ link, unlessActive }: { link: Link; unlessActive?: boolean }) {
  const [label, color] = statusOf(link);
  if (unlessActive && label === 'Active') return null;
  return (
    <Badge variant="dot" color={color} tt="none" fw={500} flex="none">
      {label}
    </Badge>
  );
}

export function Tags({ link }: { link: Link }) {
  return link.tags.map((tag) => (
    <Badge key={tag} variant="default" radius="sm" tt="none" fw={500}>
      {tag}
    </Badge>
  ));
}
