import { type DateOrder, headingOf, readBoolean, readDate, readWhole } from '@waypost/tables';
import { settingsProblem } from '../../../../platform/addresses/destination';
import type { Settings } from '../../../../platform/settings/settings';
import { rules } from '../../../urls/rules/rules.schemas';
import { REDIRECT_STATUSES } from '../../../urls/url-fields';
import type { Url } from '../../../urls/url.entity';
import type { Cell } from '../columns';
import { RowProblem } from '../importer';
import { jsonText } from '../imports.schemas';
import type { UrlFormat } from './url-formats';
import type { RESTRICTING } from './url-headings';

/** Ways to say that there is no such restriction. */
const NONE =
  /^(none|null|nil|\\N|never|unlimited|no limit|∞|-|\[\]|\{\}|0000-00-00.*|0001-01-01.*)$/i;
const RUNNING = /^(live|published|public|ok|online|running|aktiv)$/i;
const STOPPED = /^(paused|expired|banned|blocked|draft|suspended|removed|offline|inaktiv)$/i;
const STATUS_NAMES = new Map(Object.entries({ permanent: 301, temporary: 302, 303: 302 }));
const rulesCell = jsonText(rules, 'must be a list of rules, as Waypost exports them');

/** Only those of which a cell says something outright. */
export type Restrictions = Partial<Pick<Url, 'is_active' | (typeof RESTRICTING)[number]>>;

export interface Context {
  format: UrlFormat;
  order: DateOrder | undefined;
  zone: string | undefined;
  settings: Settings;
}

/** What a cell says, or why that cannot be honoured. */
type Reader = (cell: Cell, context: Context) => Restrictions | string;

const isUnset = (value: string): boolean => NONE.test(value) || readBoolean(value) === false;
const unreadable = ({ value }: Cell): string =>
  `holds "${value.slice(0, 40).toWellFormed()}", which cannot be honoured`;

const time =
  (field: 'starts_at' | 'expires_at'): Reader =>
  (cell, { order, zone }) => {
    if (isUnset(cell.value)) return { [field]: null };
    // A lifetime in seconds would pass for a spreadsheet's date.
    const isLifetime = /(ttl|in|after|seconds|days)$/.test(headingOf(cell.heading));
    if (isLifetime && /^[\d.,]{1,9}$/.test(cell.value)) return unreadable(cell);
    const reading = readDate(cell.value, order, zone, field === 'expires_at');
    return 'problem' in reading ? reading.problem : { [field]: reading.time };
  };

const flag =
  (yes: Restrictions, no: Restrictions): Reader =>
  (cell) => {
    // Under "Disabled", the word "disabled" means yes.
    const value = /^(inactive|disabled|deleted)$/i.test(cell.value) || readBoolean(cell.value);
    if (value === undefined) return NONE.test(cell.value) ? {} : unreadable(cell);
    return value ? yes : no;
  };

const status: Reader = (cell, { format }) => {
  const { value } = cell;
  const code = STATUS_NAMES.get(value.toLowerCase()) ?? readWhole(value);
  const redirect_status = REDIRECT_STATUSES.find((each) => each === code);
  if (redirect_status) return { redirect_status };
  if (readBoolean(value) === false || STOPPED.test(value)) return { is_active: false };
  if (readBoolean(value) ?? (RUNNING.test(value) || format.running?.test(value)))
    return cell.field === 'is_active' ? { is_active: true } : {};
  return `${unreadable(cell)}: write active, inactive, or a status such as 301`;
};

const READERS: Record<string, Reader | undefined> = {
  starts_at: time('starts_at'),
  expires_at: time('expires_at'),
  is_active: status,
  redirect_status: (cell, context) => (isUnset(cell.value) ? {} : status(cell, context)),
  permanent: flag({ redirect_status: 308 }, { redirect_status: 307 }),
  disabled: flag({ is_active: false }, { is_active: true }),
  one_time: flag({ max_visits: 1 }, {}),
  confirm: flag({ confirm: true }, { confirm: false }),
  max_visits(cell) {
    const limit = readWhole(cell.value);
    if (limit) return { max_visits: limit };
    // 0 means no limit in one product, and no visits left in another.
    return limit === undefined && isUnset(cell.value) ? { max_visits: null } : unreadable(cell);
  },
  // The value stays out of the report, and a hash cannot be told from a password.
  password: ({ value }) =>
    isUnset(value) ? {} : 'says that the link had a password, which the file cannot carry. Set one',
  restriction: (cell) =>
    isUnset(cell.value) || /^public$/i.test(cell.value) ? {} : unreadable(cell),
  rules({ value }, { settings }) {
    if (isUnset(value)) return { rules: [] };
    const { data, error } = rulesCell.safeParse(value);
    if (error) return String(error.issues[0]?.message);
    const problem = data.map(({ url }) => settingsProblem(url, settings)).find(Boolean);
    return problem ? `has an address that ${problem}` : { rules: data };
  },
};

/** Of two columns that disagree, the one that lets fewer visitors in counts. */
function stricter(field: string, a: unknown, b: unknown): unknown {
  if (a === undefined || a === null || b === null) return a ?? b;
  const [lower, higher] = (a as number) < (b as number) ? [a, b] : [b, a];
  return field === 'starts_at' || field === 'confirm' ? higher : lower;
}

/** With any `doubts`, the link must not be active. */
export function readRestrictions(
  cells: Cell[],
  context: Context,
): { said: Restrictions; doubts: RowProblem[] } {
  const said: Record<string, unknown> & Restrictions = {};
  const doubts: RowProblem[] = [];
  for (const cell of cells) {
    const read = READERS[cell.field]?.(cell, context) ?? {};
    if (typeof read === 'string')
      doubts.push(new RowProblem(`${cell.heading} ${read}`, cell.field));
    else
      for (const [field, value] of Object.entries(read))
        said[field] = stricter(field, said[field], value);
  }
  if (said.starts_at && said.expires_at && said.starts_at >= said.expires_at) {
    said.starts_at = null;
    doubts.push(
      new RowProblem('it starts too late', 'starts_at'),
      new RowProblem('it ends before it starts', 'expires_at'),
    );
  }
  return { said, doubts };
}
