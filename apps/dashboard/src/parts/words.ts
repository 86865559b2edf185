import { ApiError } from '../api/client';

/** What the screens call the API's fields. */
const NAMES = new Map(
  Object.entries({
    original_url: 'the destination',
    short_code: 'this code',
    domain: 'the domain',
    title: 'the title',
    tags: 'the tags',
    rules: 'the rules',
    max_visits: 'the limit',
    starts_at: 'the start',
    expires_at: 'the end',
    from: 'the start',
    until: 'the end',
    user_id: 'the new owner',
    give_links_to: 'the new owner',
    percent: 'the percentage',
    systems: 'the list',
    devices: 'the list',
    countries: 'the list',
    languages: 'the list',
    url: 'the address',
    base_url: 'the address',
    root_url: 'the address',
    not_found_url: 'the address',
    gone_url: 'the address',
    events: 'the choice of events',
    username: 'this username',
    email: 'this email address',
    name: 'the name',
    password: 'the password',
    current: 'this',
    q: 'the search',
    cursor: 'the page',
    via: 'the filter for scans',
    url_id: 'the link',
    aliases: 'the list',
    color: 'the colour',
    links: 'the list',
    team_id: 'the team',
    user_ids: 'the list',
    oidc_group: 'the group',
    subject: 'the search',
    code: 'this code',
  }),
);

const SENTENCES = new Map([
  [
    'URL not found',
    'There is no such link. It may have been deleted, or be one that you may not see.',
  ],
  ['query', 'Give a name and a value, such as source=poster'],
]);

/** Text in quotes is the user's own, and stays as it is. */
function translate(text: string): string {
  return text
    .replace(/before "to"$/, 'before the end')
    .replace(/that ALLOWED_SCHEMES lists$/, 'that an administrator has allowed')
    .replace(/ \(see [A-Z_]+\)$/, '')
    .replace(
      /"[^"]*"|\b[a-z]+(?:_[a-z]+)+\b|(?<=must be (?:after|before) )(?:from|until)\b/g,
      (word) => NAMES.get(word) ?? word,
    );
}

/** From the API's `expires_at` and "must be after starts_at" to "The end must be after the start". */
export function sentenceOf(field: string, problem: string): string {
  const subject = NAMES.get(field) ?? `the ${field.replaceAll('_', ' ')}`;
  return SENTENCES.get(field) ?? `${subject.replace('t', 'T')} ${translate(problem)}`;
}

export const fieldsOf = (error: Error | null): ApiError['fields'] =>
  error instanceof ApiError ? error.fields : {};

/** Empty if the fields that are `shownElsewhere` say it all. */
export function messageOf(error: Error, shownElsewhere: string[] = []): string {
  const fields = Object.entries(fieldsOf(error));
  if (fields.length === 0) return SENTENCES.get(error.message) ?? translate(error.message);
  return fields
    .filter(([field]) => !shownElsewhere.includes(field))
    .map(([field, problem = '']) => `${sentenceOf(field, problem)}.`)
    .join(' ');
}

/** The sentence to show under a field. */
export function problemOf(error: Error | null, field: string): string | undefined {
  const problem = fieldsOf(error)[field];
  return problem && sentenceOf(field, problem);
}
