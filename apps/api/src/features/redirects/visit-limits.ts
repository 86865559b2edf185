import { Injectable } from '@nestjs/common';
import { Batcher } from '@waypost/async';
import { type StampedId, VisitLimitsRepository } from './visit-limits.repository';

/** Holds `max_visits` exactly, in PostgreSQL. Simultaneous visitors share a transaction. */
@Injectable()
export class VisitLimits {
  private readonly checks = new Batcher(
    async (ids: number[]) => {
      const remaining = await this.limits.remaining(ids);
      return ids.map((id) => (remaining.get(id) ?? 0) > 0);
    },
    { concurrency: 1 },
  );

  /** Each claim is an object of its own, so that the batcher does not merge them. */
  private readonly claims = new Batcher(
    async (claims: StampedId[]) => {
      const granted = await this.limits.take(claims);
      return claims.map(({ id, stamp }) => {
        const grant = granted.get(id);
        return grant?.stamp === stamp && grant.visits-- > 0;
      });
    },
    { concurrency: 1 },
  );

  constructor(private readonly limits: VisitLimitsRepository) {}

  hasRoom(id: number): Promise<boolean> {
    return this.checks.load(id);
  }

  /** True if the visit was allowed, and is now part of the link's total. */
  claim({ id, stamp }: StampedId): Promise<boolean> {
    return this.claims.load({ id, stamp });
  }
}
