import { Injectable } from '@nestjs/common';
import { InjectDataSource } from '@nestjs/typeorm';
import pLimit from 'p-limit';
import { DataSource } from 'typeorm';
import { BACKGROUND } from '../../../platform/database/pools';
import { UTC_NOW } from '../../../platform/database/timestamp';
import { ServiceSettings } from '../../../platform/settings/settings';
import { type ClickedLink, linksOfTargets } from '../../analytics/clicks/click-links.repository';
import type { Failure } from './answer';
import { type Owed, STOPPED, type Webhook } from './webhook.entity';

const MOST_EVENTS = 500;
const MOST_BYTES = 500_000;
const LONGEST_PAUSE_SECONDS = 60;
/** Then full deliveries are tried again, as the receiver's limit may have been raised. */
const SIZE_KEPT = `interval '1 hour'`;

/** Takes $2 to $5 from `takeOut`. */
const TAKE_OUT = `
  whole AS (DELETE FROM webhook_backlog WHERE id = ANY($2)),
  part AS (UPDATE webhook_backlog SET size = $4, events = $5 WHERE id = $3)`;

/** Rows are deleted as they are delivered. A cursor would skip those that commit late. */
@Injectable()
export class BacklogRepository {
  /** One statement at a time, so that many hooks cannot crowd the event writer out of the pool. */
  private readonly queue = pLimit(1);

  /** Longer than a delivery may take. It is also the pause after a sender has died. */
  private readonly leaseEnd: string;

  constructor(
    @InjectDataSource(BACKGROUND) private readonly dataSource: DataSource,
    settings: ServiceSettings,
  ) {
    this.leaseEnd = `${UTC_NOW} + interval '${1.5 * settings.webhookTimeoutSeconds} seconds'`;
  }

  /** Takes each hook that is owed something, is due, and has no sender. */
  async lease(): Promise<Webhook[]> {
    const [hooks] = await this.query<[Webhook[]]>(
      `UPDATE webhooks SET lease = gen_random_uuid(), leased_until = ${this.leaseEnd}
       WHERE id = ANY(ARRAY(
         SELECT id FROM webhooks hook WHERE NOT paused AND (greatest(retry_at, leased_until) > ${UTC_NOW}) IS NOT TRUE
           AND (SELECT min(webhook_id) FROM webhook_backlog WHERE webhook_id >= hook.id) = hook.id
         FOR UPDATE SKIP LOCKED)) RETURNING *`,
    );
    return hooks;
  }

  /** The hook as it is now, unless it is gone or another process has it. */
  async renew({ id, lease }: Webhook): Promise<Webhook | undefined> {
    const [[hook]] = await this.query<[Webhook[]]>(
      `UPDATE webhooks SET leased_until = ${this.leaseEnd},
         max_bytes = CASE WHEN max_bytes_until > ${UTC_NOW} THEN max_bytes END
       WHERE id = $1 AND lease = $2 AND NOT paused RETURNING *`,
      [id, lease],
    );
    return hook;
  }

  /** The oldest rows that fit one delivery. */
  next({ id }: Webhook): Promise<Owed[]> {
    return this.query(
      `SELECT id, batch, size, events FROM (
         SELECT *, sum(size) OVER older AS total, sum(octet_length(events)) OVER older AS bytes
         FROM (SELECT * FROM webhook_backlog WHERE webhook_id = ANY(ARRAY[$1::bigint]) ORDER BY webhook_id, id LIMIT ${MOST_EVENTS}) oldest
         WINDOW older AS (ORDER BY id)
       ) owed WHERE total = size OR total <= ${MOST_EVENTS} AND bytes <= ${MOST_BYTES} ORDER BY id`,
      [id],
    );
  }

  linksOf(targets: number[]): Promise<Map<number, ClickedLink>> {
    return this.queue(() => linksOfTargets(this.dataSource.manager, targets, null));
  }

  /** The first `count` events of `rows` have arrived. */
  async settle({ id }: Webhook, rows: Owed[], count: number): Promise<void> {
    await this.query(
      `WITH ${TAKE_OUT}
       UPDATE webhooks SET delivered_at = ${UTC_NOW}, failures = 0, last_error = NULL, retry_at = NULL WHERE id = $1`,
      [id, ...takeOut(rows, count)],
    );
  }

  /** The first event of `rows` is too large for the receiver even by itself. */
  async giveUpFirst({ id }: Webhook, rows: Owed[]): Promise<void> {
    await this.query(
      `WITH ${TAKE_OUT} INSERT INTO webhook_losses (webhook_id, reason, events) VALUES ($1, 'too_large', 1)`,
      [id, ...takeOut(rows, 1)],
    );
  }

  async limitSize({ id, url }: Webhook, bytes: number): Promise<void> {
    await this.query(
      `UPDATE webhooks SET max_bytes = $3, max_bytes_until = ${UTC_NOW} + ${SIZE_KEPT} WHERE id = $1 AND url = $2`,
      [id, url, bytes],
    );
  }

  /** The pause doubles from one second. What an address answered does not bind the one that replaced it. */
  async pause({ id, url, lease }: Webhook, { error, status, waitSeconds }: Failure): Promise<void> {
    await this.query(
      `UPDATE webhooks SET last_error = $4, failures = failures + 1,
         retry_at = CASE WHEN $5 THEN '${STOPPED}' ELSE ${UTC_NOW}
           + greatest(least(2 ^ least(failures, 10), ${LONGEST_PAUSE_SECONDS}), $6) * interval '1 second' END
       WHERE id = $1 AND url = $2 AND lease = $3`,
      [id, url, lease, error, status === 410, waitSeconds],
    );
  }

  async release({ id, lease }: Webhook): Promise<void> {
    await this.query(
      'UPDATE webhooks SET lease = NULL, leased_until = NULL WHERE id = $1 AND lease = $2',
      [id, lease],
    );
  }

  private query<T>(sql: string, parameters: unknown[] = []): Promise<T> {
    return this.queue(() => this.dataSource.query<T>(sql, parameters));
  }
}

/** The ids of the rows that the first `count` events use up, and what is left of one that they cut. */
function takeOut(rows: Owed[], count: number): unknown[] {
  const whole: number[] = [];
  for (const { id, size, events } of rows) {
    if (count === 0) break;
    // Each line holds its event's number, so the events that stay keep their ids.
    if (count < size) return [whole, id, size - count, events.split('\n').slice(count).join('\n')];
    whole.push(id);
    count -= size;
  }
  return [whole, null, null, null];
}
