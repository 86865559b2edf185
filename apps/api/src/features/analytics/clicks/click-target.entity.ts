import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';

/** How a link was when it was clicked. Two writers may add one twice, so that neither waits for the other. */
@Entity('click_targets')
@Index('click_targets_by_url', ['url_id'])
@Index('click_targets_by_user', ['user_id'], { where: 'user_id IS NOT NULL' })
export class ClickTarget {
  @Column('bigint')
  url_id!: number;

  @Column('bigint', { nullable: true })
  user_id!: number | null;

  @PrimaryGeneratedColumn({ type: 'integer', primaryKeyConstraintName: 'click_targets_pkey' })
  id!: number;

  /** The code or alias that was followed. */
  @Column('text')
  short_code!: string;

  /** The digest of the address that it led to. Null for the link's first, and empty if that is not known. */
  @Column('text', { nullable: true })
  destination!: string | null;
}
