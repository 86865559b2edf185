import { ROLES } from '../access/roles';
import type { AuditEntry, Name, User } from '../api/types';
import { formatTime } from '../parts/format';

/** What the actor did. `%` stands for the subject. */
const DEEDS: Record<AuditEntry['action'], string> = {
  sign_in: 'signed in',
  'sign_in.failed': 'failed to sign in as %',
  export: 'exported the %',
  import: 'imported %',
  restore: 'restored the % from a backup',
  'user.created': 'added %',
  'user.updated': 'changed %',
  'user.deleted': 'deleted %',
  'user.invited': 'invited %',
  'user.locked_out': 'locked % out',
  'user.password_set': 'set their password',
  'user.second_factor_on': 'turned on their second factor',
  'user.second_factor_off': 'turned off or reset the second factor of %',
  'user.single_sign_on_linked': 'tied % to their account at the provider',
  'user.single_sign_on_reset': 'reset the single sign-on of %',
  'key.created': 'made the key "%"',
  'key.revoked': 'revoked the key "%"',
  'team.created': 'added the team %',
  'team.updated': 'changed the team %',
  'team.deleted': 'deleted the team %',
  'report.created': 'shared the report "%"',
  'report.revoked': 'revoked the report "%"',
  'domain.created': 'added the domain %',
  'domain.updated': 'changed the domain %',
  'domain.deleted': 'deleted the domain %',
  'clicks.deleted': 'deleted clicks',
  'webhook.created': 'added a webhook to %',
  'webhook.updated': 'changed the webhook to %',
  'webhook.deleted': 'deleted the webhook to %',
};

const LABELS = new Map(
  Object.entries({
    user_id: 'belongs to',
    user_ids: 'people',
    url_id: 'link',
    team_id: 'team',
    oidc_group: 'group',
    expires_at: 'end',
    q: 'search',
    method: 'with',
    give_links_to: 'links given to',
    color: 'colour',
    owner_id: 'owner',
    history_until: 'last entry in the backup',
    compared: 'compared with the former database',
    withdrawn: 'grants left out',
  }),
);

function actorOf({ actor }: AuditEntry): string {
  if (!actor) return 'Someone';
  if (actor.via === 'command line') return 'The command line';
  if (actor.user_id !== null) return actor.username ?? `Erased person ${actor.user_id}`;
  if (actor.via === 'single sign-on') return 'Single sign-on';
  return actor.key_name ? "An administrator's key" : "The server's API_KEY";
}

export function headlineOf(entry: AuditEntry): string {
  const { action, subject } = entry;
  const name = subject
    ? (subject.name ?? `erased ${subject.type} ${subject.id ?? ''}`)
    : 'an unknown person';
  return `${actorOf(entry)} ${DEEDS[action].replace('%', () => name)}`;
}

export function detailsOf({ action, actor, changes }: AuditEntry, names: Name[]): string {
  const show = (field: string, value: unknown): string => {
    if (Array.isArray(value)) return value.map((each) => show(field, each)).join(', ') || 'none';
    if (typeof value === 'boolean') return value ? 'yes' : 'no';
    if (typeof value === 'number' && /^(user_ids?|owner_id|give_links_to)$/.test(field))
      return names.find(({ id }) => id === value)?.username ?? `person ${value}`;
    if (typeof value !== 'string') return value === null ? 'none' : JSON.stringify(value);
    if (field === 'role') return ROLES[value as User['role']].name;
    return field === 'expires_at' || field === 'history_until'
      ? formatTime(value)
      : field === 'method'
        ? value.replace('n_on', 'n-on').replace('_', ' ')
        : value;
  };
  const details = Object.entries(changes).flatMap(([field, value]) => {
    const label = LABELS.get(field) ?? field.replaceAll('_', ' ');
    // A person's key has their role, whatever `admin` says.
    if (value === null || field === 'admin') return [];
    if (typeof value !== 'object' || !('from' in value && 'to' in value))
      return `${label}: ${show(field, value)}`;
    const [from, to] = [show(field, value.from), show(field, value.to)];
    if (field !== 'user_ids') return `${label}: from ${from} to ${to}`;
    return [`joined: ${to}`, `left: ${from}`].filter((each) => !each.endsWith(': none'));
  });
  if (action === 'export' && details.length === 0) details.push('all of it, with no filter');
  if (actor?.key_name) details.push(`used the key "${actor.key_name}"`);
  return details.join(' · ');
}
