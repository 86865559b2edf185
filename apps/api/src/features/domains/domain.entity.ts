import { Column, Entity, ForeignKey, PrimaryColumn, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { NOW, type Timestamp } from '../../platform/database/timestamp';

export const DEFAULT_DOMAIN_ID = 1;

@Entity('domains')
@Unique('domains_host_key', ['host'])
export class DomainRow {
  @PrimaryGeneratedColumn({ primaryKeyConstraintName: 'domains_pkey' })
  id!: number;

  /** This and `base_url` are null for the default domain, which follows BASE_URL. */
  @Column('text', { nullable: true })
  host!: string | null;

  @Column('text', { nullable: true })
  base_url!: string | null;

  @Column('text', { nullable: true })
  root_url!: string | null;

  @Column('text', { nullable: true })
  not_found_url!: string | null;

  @Column('text', { nullable: true })
  gone_url!: string | null;

  @Column('boolean', { default: false })
  ignore_case!: boolean;

  @Column('timestamp', { default: NOW })
  created_at!: Timestamp;

  @Column('text', { nullable: true })
  name!: string | null;

  /** RRGGBB. */
  @Column('text', { nullable: true })
  color!: string | null;

  /** Whether every member sees its open links. */
  @Column('boolean', { default: false })
  shared!: boolean;

  /** Of the row in `domain_logos`, which is apart as every worker keeps all of this table in memory. */
  @Column('text', { nullable: true })
  logo_digest!: string | null;
}

@Entity('domain_logos')
export class DomainLogo {
  @PrimaryColumn('integer', { primaryKeyConstraintName: 'domain_logos_pkey' })
  @ForeignKey(() => DomainRow, { name: 'domain_logos_domain_id_fkey', onDelete: 'CASCADE' })
  domain_id!: number;

  @Column('bytea')
  png!: Buffer;
}
