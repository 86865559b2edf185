const USUAL_STARTS = 32;
const STARTS_WHILE_ACCEPTING = 2;

/**
 * Limits the requests that start in one turn of the event loop. Node accepts one connection a
 * turn, so with long turns a crowd of new clients would wait for seconds. Short turns also let
 * one group of requests be parsed while another waits on Redis.
 */
export class Pacer {
  private readonly waiting: (() => void)[] = [];
  private allowance = USUAL_STARTS;
  private started = 0;
  private turnsToHurry = 0;
  private scheduled = false;

  /** More connections may be queued behind this one. */
  noteConnection(): void {
    this.turnsToHurry = 3;
    this.schedule();
  }

  /** Undefined if the request may start now. */
  wait(): Promise<void> | undefined {
    this.schedule();
    if (this.waiting.length === 0 && this.started++ < this.allowance) return undefined;
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private schedule(): void {
    if (!this.scheduled) setImmediate(this.nextTurn);
    this.scheduled = true;
  }

  private readonly nextTurn = (): void => {
    this.scheduled = false;
    this.allowance = this.turnsToHurry > 0 ? STARTS_WHILE_ACCEPTING : USUAL_STARTS;
    const released = this.waiting.splice(0, this.allowance);
    this.started = released.length;
    for (const start of released) start();
    if (released.length > 0 || this.turnsToHurry > 0) this.schedule();
    if (this.turnsToHurry > 0) this.turnsToHurry--;
  };
}
