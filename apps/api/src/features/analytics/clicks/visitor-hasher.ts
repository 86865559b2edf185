import { Injectable } from '@nestjs/common';
import { hash, randomBytes } from 'node:crypto';
import { RepeatingJob } from '../../../platform/database/repeating-job';
import { DAY_MS } from './quarters';
import { SecretsRepository } from './secrets.repository';

export const newSecret = (): string => randomBytes(16).toString('hex');

/** 32 bits of a keyed digest. An HMAC costs twice as much, and a digest that is cut short cannot be extended. */
export function hashVisitor(secret: string, urlId: number, identity: string): number {
  const digest = hash('sha256', `${secret} ${urlId} ${identity}`, 'binary');
  let word = 0;
  for (let at = 0; at < 4; at++) word = (word << 8) | digest.charCodeAt(at);
  return word;
}

/**
 * Tells people apart by a secret that the replicas share, and that is destroyed when its UTC day ends.
 * Tomorrow's is held too, and a missing one is made on the spot, so a visit never waits for one.
 */
@Injectable()
export class VisitorHasher extends RepeatingJob {
  protected readonly intervalMs = 10_000;
  private readonly secrets = new Map<number, string>();

  constructor(private readonly repository: SecretsRepository) {
    super();
  }

  /** Before the first visit, which would otherwise get a secret of this process alone. */
  override async onServe(): Promise<void> {
    await this.work().catch((error: unknown) => this.report(error));
    return super.onServe();
  }

  /** @param identity the visitor's address and agent */
  of(urlId: number, identity: string, at: number): number {
    return hashVisitor(this.secretOf(Math.floor(at / DAY_MS)), urlId, identity);
  }

  /** A crash or a fail-over empties the table, and the replicas then fill it from their memory. */
  protected async work(): Promise<void> {
    const today = Math.floor(Date.now() / DAY_MS);
    for (const day of this.secrets.keys()) if (day < today) this.secrets.delete(day);
    const offered = [today, today + 1].map((day) => ({ day, secret: this.secretOf(day) }));
    for (const { day, secret } of await this.repository.agreeOn(offered))
      this.secrets.set(day, secret);
    await this.repository.destroyBefore(today);
  }

  private secretOf(day: number): string {
    let secret = this.secrets.get(day);
    if (!secret) this.secrets.set(day, (secret = newSecret()));
    return secret;
  }
}
