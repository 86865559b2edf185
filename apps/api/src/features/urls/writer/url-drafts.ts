import type { Caller } from '../../../platform/access/caller';
import type { Timestamp } from '../../../platform/database/timestamp';
import type { Domain } from '../../domains/domains.schemas';
import {
  type FieldName,
  type FieldValues,
  partOfFields,
  presentValue,
  URL_FIELDS,
} from '../url-fields';
import type { Url } from '../url.entity';
import { ACTIVE, activityAfter } from './archive';

/** What a link has until something else is set. */
export const EMPTY_URL: Omit<
  Url,
  'id' | 'stamp' | 'domain_id' | 'short_code' | 'original_url' | 'created_at' | 'updated_at'
> = {
  ...partOfFields('empty'),
  password_hash: null,
  was_active: null,
  closed_for: null,
  idempotency_key: null,
  request_digest: null,
};

/** A missing id, code or time is made up as the link is stored. */
export type NewValues = typeof EMPTY_URL &
  Pick<Url, 'domain_id' | 'original_url'> & {
    id?: number;
    short_code?: string;
    created_at?: Timestamp;
    updated_at?: Timestamp;
  };

/** What a link that is to be reused must have, besides the same behaviour. */
export interface Likeness {
  tags?: string[];
  /** Stands in for the code itself. */
  codePrefix?: string;
}

/** A link that someone wants to make. */
export interface Draft {
  caller: Caller;
  domain: Domain;
  values: NewValues;
  /** In the clear, to compare with an existing link's. */
  password?: string | null;
  /** Whether an equal link will do. */
  reuse?: boolean;
  likeness?: Likeness;
  /** The least length of a generated code. */
  codeLength?: number;
}

/** Fields to set, as they were sent. Null clears one. */
export type Changes = { [Name in FieldName]?: FieldValues[Name] | null } & Partial<
  Pick<Url, 'original_url' | 'short_code' | 'password_hash' | 'was_active' | 'closed_for'>
>;

/** The same, with each null replaced by what it clears the field to. */
export function toColumns(changes: Changes): Partial<Url> {
  const columns: Record<string, unknown> = {};
  for (const [name, value] of Object.entries<unknown>(changes)) {
    if (value !== undefined)
      columns[name] = value ?? (name in URL_FIELDS ? URL_FIELDS[name as FieldName].empty : null);
  }
  return columns;
}

export function newValues(domain: Domain, changes: Changes & Pick<Url, 'original_url'>): NewValues {
  const columns = toColumns(changes);
  return {
    original_url: changes.original_url,
    domain_id: domain.id,
    ...EMPTY_URL,
    ...columns,
    ...activityAfter(ACTIVE, columns),
  };
}

/** Fit to be stored and shown: of a password, only that there is one. */
export function describeChanges({ password_hash, ...fields }: Changes): object {
  const described: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(fields))
    if (name !== 'was_active' && name !== 'closed_for') described[name] = presentValue(name, value);
  if (password_hash !== undefined) described.has_password = password_hash !== null;
  return described;
}
