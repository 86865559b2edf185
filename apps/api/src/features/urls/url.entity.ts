import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn } from 'typeorm';
import { NOW, type Timestamp } from '../../platform/database/timestamp';
import { DEFAULT_DOMAIN_ID, DomainRow } from '../domains/domain.entity';
import { TeamRow } from '../users/teams/team.entity';
import { FIELD_NAMES, type FieldValues, URL_FIELDS } from './url-fields';

/** A base class with a column for each of `URL_FIELDS`. */
function withFieldColumns(): new () => FieldValues {
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- the loop gives it its members
  class Fields {}
  for (const name of FIELD_NAMES) Column({ ...URL_FIELDS[name].column })(Fields.prototype, name);
  return Fields as new () => FieldValues;
}

@Entity('urls')
@Index('urls_by_time', ['created_at', 'id'])
@Index('urls_by_owner', ['user_id', 'id'], { where: 'user_id IS NOT NULL' })
@Index('urls_by_domain_id', ['domain_id'])
@Index('urls_by_team_id', ['team_id'], { where: 'team_id IS NOT NULL' })
@Index('urls_by_idempotency_key', ['idempotency_key'], {
  unique: true,
  where: 'idempotency_key IS NOT NULL',
})
@Index('urls_by_destination_hash', { synchronize: false })
@Index('urls_by_tag', { synchronize: false })
@Index('urls_by_pieces', { synchronize: false })
@Index('urls_inactive', ['id'], { where: 'NOT is_active' })
@Index('urls_in_archive', ['id'], { where: 'archived' })
@Index('urls_by_expiry', ['expires_at'], { where: 'expires_at IS NOT NULL' })
@Index('urls_by_start', ['starts_at'], { where: 'starts_at IS NOT NULL' })
@Index('urls_with_limit', ['id', 'max_visits'], { where: 'max_visits IS NOT NULL' })
@Check('urls_period_check', 'starts_at < expires_at')
// By the table's name, as users depend on links and not the other way round.
@ForeignKey('users', ['user_id'], ['id'], { name: 'urls_user_id_fkey' })
@ForeignKey(() => TeamRow, ['team_id'], ['id'], { name: 'urls_team_id_fkey', onDelete: 'SET NULL' })
export class Url extends withFieldColumns() {
  @PrimaryGeneratedColumn({ type: 'int8', primaryKeyConstraintName: 'urls_pkey' })
  id!: number;

  /** `url_codes` keeps this and the aliases unique within the domain. */
  @Column('varchar', { length: 100 })
  short_code!: string;

  @Column('text')
  original_url!: string;

  @Column('integer', { default: DEFAULT_DOMAIN_ID })
  @ForeignKey(() => DomainRow, { name: 'urls_domain_id_fkey' })
  domain_id!: number;

  @Column('text', { nullable: true })
  password_hash!: string | null;

  /** What `is_active` was before the archive. Null outside it. */
  @Column('boolean', { nullable: true })
  was_active!: boolean | null;

  /**
   * If an import made it inactive, the headings of the cells that it could not honour. An update
   * that can honour them opens it. Null once anyone else has said whether it is active.
   */
  @Column('text', { array: true, nullable: true })
  closed_for!: string[] | null;

  @Column('timestamp', { default: NOW })
  created_at!: Timestamp;

  @Column('timestamp', { default: NOW })
  updated_at!: Timestamp;

  /** A digest of the creator and the Idempotency-Key header. */
  @Column('text', { nullable: true })
  idempotency_key!: string | null;

  /** A digest of the request that came with that header. */
  @Column('text', { nullable: true })
  request_digest!: string | null;

  /**
   * Random, and never changed. A database that has lost its latest rows gives their ids out again,
   * so a click names its link by both.
   */
  @Column('integer', { default: () => 'hashtext((random()))' })
  stamp!: number;
}

/** A link's rules can take most of a megabyte, so changes to many links go without. */
export type SlimUrl = Omit<
  Url,
  'rules' | 'created_at' | 'updated_at' | 'idempotency_key' | 'request_digest'
>;

export const SLIM_COLUMNS = [
  ...([
    'id',
    'stamp',
    'domain_id',
    'short_code',
    'original_url',
    'password_hash',
    'was_active',
    'closed_for',
  ] as const),
  ...FIELD_NAMES.filter((name) => name !== 'rules'),
];

export interface CountedUrl extends Url {
  clicks: number;
  bot_clicks: number;
  /** Of its owner. */
  username: string | null;
}
