import { Column, Entity, ForeignKey, PrimaryGeneratedColumn, Unique } from 'typeorm';
import type { Reach } from '../../../platform/access/reach';
import { NOW, Timestamp } from '../../../platform/database/timestamp';
import { DomainRow } from '../../domains/domain.entity';
import { ApiKey } from '../../users/keys/api-key.entity';
import { TeamRow } from '../../users/teams/team.entity';
import { UserRow } from '../../users/user.entity';

/** Statistics that anyone with its token may read. It covers the links that match all of its filters. */
@Entity('reports')
@Unique('reports_digest_key', ['digest'])
export class ReportRow {
  @PrimaryGeneratedColumn({ type: 'int8', primaryKeyConstraintName: 'reports_pkey' })
  id!: number;

  @Column('text')
  name!: string;

  @Column('bytea')
  digest!: Buffer;

  /** Its maker. */
  @Column('bigint', { nullable: true })
  @ForeignKey(() => UserRow, { name: 'reports_user_id_fkey', onDelete: 'CASCADE' })
  user_id!: number | null;

  /** The key that made it, with which it ends. */
  @Column('bigint', { nullable: true })
  @ForeignKey(() => ApiKey, { name: 'reports_key_id_fkey', onDelete: 'CASCADE' })
  key_id!: number | null;

  /** Of the API_KEY that made it, with which it ends. Empty if it is from before this was recorded. */
  @Column('text', { nullable: true })
  api_key_hash!: string | null;

  /** What its maker could see when they made it. Null for every link. */
  @Column('jsonb', { nullable: true })
  reach!: Reach | null;

  @Column('bigint', { nullable: true })
  url_id!: number | null;

  /** Tells the link from a later one that an import gives its id. */
  @Column('integer', { nullable: true })
  url_stamp!: number | null;

  @Column('text', { nullable: true })
  tag!: string | null;

  @Column('integer', { nullable: true })
  @ForeignKey(() => DomainRow, { name: 'reports_domain_id_fkey', onDelete: 'CASCADE' })
  domain_id!: number | null;

  @Column('bigint', { nullable: true })
  @ForeignKey(() => UserRow, { name: 'reports_owner_id_fkey', onDelete: 'CASCADE' })
  owner_id!: number | null;

  @Column('integer', { nullable: true })
  @ForeignKey(() => TeamRow, { name: 'reports_team_id_fkey', onDelete: 'CASCADE' })
  team_id!: number | null;

  @Column('text', { nullable: true })
  utm_source!: string | null;

  @Column('text', { nullable: true })
  utm_medium!: string | null;

  @Column('text', { nullable: true })
  utm_campaign!: string | null;

  @Column('timestamp', { nullable: true })
  expires_at!: Timestamp | null;

  @Column('timestamp', { default: NOW })
  created_at!: Timestamp;
}
