import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import { NOW, type Timestamp } from '../../../platform/database/timestamp';

/** A time that never comes. */
export const STOPPED = 'infinity';

@Entity('webhooks')
export class Webhook {
  @PrimaryGeneratedColumn({ type: 'int8', primaryKeyConstraintName: 'webhooks_pkey' })
  id!: number;

  @Column('text')
  url!: string;

  /** As the event writer names them, such as `redirect`. */
  @Column('text', { array: true })
  types!: string[];

  /** Not a digest, as signing needs it. */
  @Column('text')
  secret!: string;

  @Column('timestamp', { default: NOW })
  created_at!: Timestamp;

  @Column('timestamp', { nullable: true })
  delivered_at!: Timestamp | null;

  /** Since the last success. */
  @Column('integer', { default: 0 })
  failures!: number;

  @Column('text', { nullable: true })
  last_error!: string | null;

  /** `STOPPED` after a 410. */
  @Column('timestamp', { nullable: true })
  retry_at!: Timestamp | null;

  /** By a lock-out or a restore, until an administrator resumes it. */
  @Column('boolean', { default: false })
  paused!: boolean;

  /** Half of the last delivery that the receiver refused as too large. */
  @Column('integer', { nullable: true })
  max_bytes!: number | null;

  @Column('timestamp', { nullable: true })
  max_bytes_until!: Timestamp | null;

  @Column('boolean', { default: false })
  backlog_full!: boolean;

  /** Events that were given up, for any reason. */
  @Column('bigint', { default: 0 })
  dropped!: number;

  /** Held by the one process that is sending. */
  @Column('uuid', { nullable: true })
  lease!: string | null;

  @Column('timestamp', { nullable: true })
  leased_until!: Timestamp | null;
}

/**
 * Up to 500 events that a hook is owed. The event writer adds them in the transaction that stores
 * the events. There is no foreign key, which would fail that as a hook is deleted.
 */
@Entity('webhook_backlog')
@Index('webhook_backlog_by_webhook', ['webhook_id', 'id'])
export class BacklogRow {
  @PrimaryGeneratedColumn({ type: 'int8', primaryKeyConstraintName: 'webhook_backlog_pkey' })
  id!: number;

  @Column('bigint')
  webhook_id!: number;

  /** With an event's number in it, this makes the event's id. */
  @Column('text')
  batch!: string;

  @Column('integer')
  size!: number;

  /** A line each, with tabs between number, type, time, link, user, details, context and visitor. A click's context is its target. */
  @Column('text')
  events!: string;

  @Column('timestamp', { default: NOW })
  created_at!: Timestamp;
}

export type Owed = Pick<BacklogRow, 'id' | 'batch' | 'size' | 'events'>;

/** Events that were given up, until `BacklogJob` reports them. Adding a row locks no hook. */
@Entity('webhook_losses')
export class Loss {
  @PrimaryGeneratedColumn({ type: 'int8', primaryKeyConstraintName: 'webhook_losses_pkey' })
  id!: number;

  @Column('bigint')
  webhook_id!: number;

  @Column('text')
  reason!: 'expired' | 'full' | 'too_large';

  @Column('integer')
  events!: number;
}
