import { Text } from '@mantine/core';
import { nameOfTeam, useTeams } from '../api/lists';
import type { HistoryEntry, Team } from '../api/types';
import { Rows, usePage } from '../parts/Rows';
import { formatTime } from '../parts/format';
import { Panel } from '../parts/layout';
import { Empty } from '../parts/states';

const LABELS = new Map(
  Object.entries({
    short_code: 'code',
    original_url: 'destination',
    is_active: 'active',
    starts_at: 'start',
    expires_at: 'end',
    max_visits: 'limit',
    has_password: 'password',
    forward_query: 'passes on what follows a ?',
    forward_path: 'passes on a path',
    aliases: 'also at',
    user_id: 'owner',
    redirect_status: 'kind of redirect',
    confirm: 'asks first',
  }),
);

function describe(
  [field, value]: [string, unknown],
  { owner }: HistoryEntry,
  teams: Team[],
): string {
  if (field === 'team_id') return `team: ${value === null ? 'none' : nameOfTeam(teams, value)}`;
  const label = LABELS.get(field) ?? field;
  if (field === 'user_id' && value !== null)
    return `${label}: ${owner?.id === value ? owner?.username : 'someone who has been deleted'}`;
  if (field === 'rules' && Array.isArray(value)) return `${label}: ${value.length || 'none'}`;
  if (typeof value === 'boolean') return `${label}: ${value ? 'yes' : 'no'}`;
  if (typeof value === 'string' && value)
    return `${label}: ${field.endsWith('_at') ? formatTime(value) : value}`;
  return `${label}: ${((Array.isArray(value) ? value.join(', ') : value && JSON.stringify(value)) as string) || 'none'}`;
}

/** A posted event's details are whatever was sent, so they get none of the words for a link's fields. */
const quote = ([field, value]: [string, unknown]): string => `${field}: ${JSON.stringify(value)}`;

function nameOf({ user_id, username, key_name }: NonNullable<HistoryEntry['actor']>): string {
  return (
    (username ?? (user_id === null ? 'an administrator' : 'someone who has been erased')) +
    (key_name ? `, with the key "${key_name}"` : '')
  );
}

export function History({ path }: { path: string }) {
  const query = usePage<HistoryEntry>(path, { limit: '10' });
  const teams = useTeams();
  return (
    <Panel title="History">
      <Rows
        query={query}
        empty={<Empty title="No changes recorded">Edits to this link will show here.</Empty>}
      >
        {(entry) => (
          <li key={entry.id} className="row wraps">
            <div>
              <Text size="sm" fw={600} tt={entry.posted ? undefined : 'capitalize'}>
                {entry.posted ? `Posted event "${entry.event_type}"` : entry.event_type}
              </Text>
              <Text size="sm" c="dimmed" lineClamp={3}>
                {Object.entries(entry.details)
                  .map((detail) => (entry.posted ? quote(detail) : describe(detail, entry, teams)))
                  .join(' · ')}
              </Text>
            </div>
            <Text size="sm" c="dimmed">
              {entry.actor && `by ${nameOf(entry.actor)} · `}
              {formatTime(entry.timestamp)}
            </Text>
          </li>
        )}
      </Rows>
    </Panel>
  );
}
