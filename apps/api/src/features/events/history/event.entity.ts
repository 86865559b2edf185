import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import type { Actor } from '../../../platform/access/caller';
import { NOW, type Timestamp } from '../../../platform/database/timestamp';

export interface EventContext {
  /** Absent from what an administrator has imported. */
  actor?: Actor;
  /** Only Waypost's own record of a change to a link has it. */
  short_code?: string;
  /** Marks Waypost's own record once an administrator has changed or imported it. */
  record?: boolean;
  /** The link's team at the time, which is the only team that sees the event. */
  team_id?: number;
}

/**
 * A change to a link, what a client has posted or imported, or a click from before 0.3.0. Other clicks have
 * their own table. `url_id` and `user_id` may name rows that are gone, and are then read as null.
 */
@Entity('events')
@Index('events_by_url_in_blocks', { synchronize: false })
@Index('events_by_owner_in_blocks', { synchronize: false })
@Index('events_by_other_type', ['event_type', 'id'], { where: `event_type <> 'redirect'` })
@Index('events_by_owner_and_type', ['user_id', 'event_type', 'id'], {
  where: `event_type <> 'redirect' AND user_id IS NOT NULL`,
})
@Index('events_by_url_and_type', ['url_id', 'event_type', 'id'], {
  where: `event_type <> 'redirect'`,
})
@Index('events_by_actor', { synchronize: false })
@Index('events_by_rising_time', ['timestamp'])
export class Event {
  @PrimaryGeneratedColumn({ type: 'int8', primaryKeyConstraintName: 'events_pkey' })
  id!: number;

  @Column('bigint', { nullable: true })
  url_id!: number | null;

  @Column('bigint', { nullable: true })
  user_id!: number | null;

  @Column('varchar', { length: 50 })
  event_type!: string;

  @Column('timestamp', { default: NOW })
  timestamp!: Timestamp;

  @Column('jsonb')
  details!: Record<string, unknown>;

  /** Apart from `details`, whose shape is v1's. */
  @Column('jsonb', { nullable: true })
  context?: EventContext | null;
}
