import type { ImportPreview } from '../api/types';

const FIELDS: Record<string, string | undefined> = {
  original_url: 'Destination',
  short_code: 'Code',
  short_url: 'Short link',
  aliases: 'More short links',
  created_at: 'Created',
  updated_at: 'Changed',
  starts_at: 'Starts',
  expires_at: 'Expires',
  max_visits: 'Visit limit',
  is_active: 'Active',
  password: 'Had a password',
  restriction: 'Another restriction',
  has_password: 'Password',
  ip: 'IP address',
  via: 'Scan or link',
  own_aliases: 'Aliases',
  result_url: 'Short link of a row with no code',
  total: 'Totals',
  root_url: 'Destination',
  former_url: 'Former short link',
  team_id: 'Team',
  redirect_status: 'Kind of redirect',
  was_active: 'Active once restored',
  confirm: 'Asks first',
};

export const labelOf = (field: string): string =>
  FIELDS[field] ??
  field
    .replaceAll('_', ' ')
    .replace(/^./, (first) => first.toUpperCase())
    .replace('Utm', 'UTM');

const OPTIONS = [
  [
    /\. The "columns" option can say which column is meant/,
    '. Choose below how each column is read',
  ],
  [/, or use the "columns" option/, ', or choose below how each column is read'],
  [
    /^The file has no header row with a column named original_url/,
    'No column could be told to hold the destinations',
  ],
  [/, or name its encoding with .*/, ', or choose its encoding below'],
  [/ignore that column with the "columns" option/, 'set that column to "Not used" below'],
  [/name one with "domain"/, 'choose a domain above'],
] as const;

/** A message with the file's own headings, or else the screen's words, in place of the API's fields. */
export function inOwnWords(message: string, columns: ImportPreview['columns'] = []): string {
  const headingOf = (field: string): string | undefined => {
    const fields = field === 'short_code' ? [field, 'short_url'] : [field];
    return columns.find((column) => fields.includes(column.field ?? ''))?.heading;
  };
  return (
    OPTIONS.reduce((text, [from, to]) => text.replace(from, to), message)
      .replace(/(?<=without its )\w+/g, (field) => labelOf(field).toLowerCase())
      // Text in quotes is the user's own.
      .replace(
        /"[^"]*"|\b[a-z]+(?:_[a-z]+)+\b|(?<=^|[:.] )[a-z]+(?= (must|holds|was|is) )/g,
        (word) => {
          if (word.startsWith('"') || columns.some(({ heading }) => heading === word)) return word;
          const heading = headingOf(word);
          return heading ? `"${heading}"` : word.includes('_') ? labelOf(word).toLowerCase() : word;
        },
      )
  );
}
