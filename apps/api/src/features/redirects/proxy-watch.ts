import { Injectable } from '@nestjs/common';
import type { Visitor } from '@waypost/visitors';

/** So that busy redirects pay next to nothing. */
const PAUSE_MS = 100;
/** Any visitor may have a proxy of their own, but not so many in a row. */
const IN_A_ROW = 20;

/** Notices when visits all come through a proxy that is not trusted. */
@Injectable()
export class ProxyWatch {
  private lookedAt = 0;
  private streak = 0;
  private address = '';

  get hasLooked(): boolean {
    return this.lookedAt > 0;
  }

  /** The address of the latest such visit, while they all are. */
  get unknownProxy(): string | undefined {
    return this.streak >= IN_A_ROW ? this.address : undefined;
  }

  look(visitor: Visitor, now: number): void {
    if (Math.abs(now - this.lookedAt) < PAUSE_MS) return;
    this.lookedAt = now;
    this.streak = visitor.isBehindUnknownProxy ? this.streak + 1 : 0;
    this.address = this.streak > 0 ? visitor.address : '';
  }
}
