import { memoryStore } from 'cache-manager';
import { CacheStore, leaseSlot, type Restart } from './cache-store';

const MAX_ENTRIES = 50_000;
const MAX_CHARACTERS = 16_000_000;

/**
 * A bounded store in this process. It hears of other processes' changes only a moment later. So unless
 * it is told that no other process serves, it is read only when the database cannot be.
 */
export class MemoryStore extends CacheStore {
  readonly shared = false;
  readonly contact = {};
  readable = false;
  private readonly leases = new Map<string, string>();
  private leasesGiven = 0;
  private origin = '';
  private readonly values = memoryStore({
    ttl: 0,
    max: MAX_ENTRIES,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (value) => JSON.stringify(value).length,
    shouldCloneBeforeSet: false,
  });

  setSoleProcess(sole: boolean): Promise<void> {
    this.readable = sole;
    return this.clear();
  }

  read(keys: string[]): Promise<unknown[]> {
    return this.values.mget(...keys);
  }

  lease(keys: string[]): Promise<string[]> {
    const leases = keys.map(leaseSlot).map((slot) => {
      const lease = this.leases.get(slot) ?? String(++this.leasesGiven);
      this.leases.set(slot, lease);
      return lease;
    });
    return Promise.resolve(leases);
  }

  async fill(key: string, value: object, lease: string): Promise<void> {
    if (this.leases.get(leaseSlot(key)) === lease) await this.values.set(key, value);
  }

  remove(keys: string[]): Promise<void> {
    for (const key of keys) this.leases.delete(leaseSlot(key));
    return this.values.mdel(...keys);
  }

  clear(): Promise<void> {
    this.leases.clear();
    return this.values.reset();
  }

  recover(): Promise<void> {
    return this.clear();
  }

  isFrom(origin: string): Promise<boolean> {
    return Promise.resolve(origin === this.origin);
  }

  carryOver({ from, to }: Restart): Promise<void> {
    if (this.origin === from) this.origin = to;
    return Promise.resolve();
  }

  startOver(origin: string): Promise<void> {
    this.origin = origin;
    return this.clear();
  }
}
