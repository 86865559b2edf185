import { Column, Entity, ForeignKey, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { NOW, Timestamp } from '../../platform/database/timestamp';
import { ApiKey } from '../auth/api-key.entity';
import { DomainRow } from '../domains/domain.entity';
import { UserRow } from '../users/user.entity';

/** Statistics that anyone with its token may read. It has one of `url_id`, `tag` and `domain_id`. */
@Entity('reports')
@Unique('reports_digest_key', ['digest'])
export class ReportRow {
  @PrimaryGeneratedColumn({ type: 'bigint', primaryKeyConstraintName: 'reports_pkey' })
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

  @Column('timestamp', { nullable: true })
  expires_at!: Timestamp | null;

  @Column('timestamp', { default: NOW })
  created_at!: Timestamp;
}
