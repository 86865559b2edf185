import ipaddr from 'ipaddr.js';
import { randomInt } from 'node:crypto';
import { isPublic } from './countries';

export const MOST_VISITS_A_MINUTE = 1000;

const MINUTE_MS = 60_000;
const SLOTS = 2 ** 20;

/**
 * Counts each address's visits in the present minute. Addresses share a fixed table of counters, by a
 * hash that changes each minute, so that any number of them costs no more memory and no garbage.
 */
export class FloodDetector {
  private readonly counts = new Uint16Array(SLOTS);
  private minute = NaN;
  private seed = 0;

  /** Counts a visit, and says whether it is one too many. A private address may be a whole office, and has no limit. */
  isFlooding(address: string, now: number): boolean {
    const minute = Math.floor(now / MINUTE_MS);
    if (minute !== this.minute) {
      this.counts.fill(0);
      [this.minute, this.seed] = [minute, randomInt(2 ** 31)];
    }
    const slot = this.slotOf(address.includes(':') ? networkOf(address) : address);
    const count = this.counts[slot] ?? 0;
    if (count >= MOST_VISITS_A_MINUTE) return isPublic(address);
    this.counts[slot] = count + 1;
    return false;
  }

  private slotOf(text: string): number {
    let hash = this.seed;
    for (let at = 0; at < text.length; at++) {
      hash = Math.imul(hash ^ text.charCodeAt(at), 0x5bd1e995);
      hash ^= hash >>> 15;
    }
    return hash & (SLOTS - 1);
  }
}

/** One subscriber gets a whole /64. */
function networkOf(address: string): string {
  return ipaddr.IPv6.isValid(address)
    ? ipaddr.IPv6.parse(address).parts.slice(0, 4).join()
    : address;
}
