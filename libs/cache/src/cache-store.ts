const LEASE_SLOTS = 4096;

/** The origins of two runs of the database, of which the second has all that the first had. */
export interface Restart {
  from: string;
  to: string;
}

/**
 * Where cached values live. A reader takes a lease before it asks the database, and its fill
 * counts only if the lease still stands: removing a key also revokes the key's lease.
 */
export abstract class CacheStore {
  /** Whether other processes read this store too. */
  abstract readonly shared: boolean;
  /** Names an unbroken spell of contact with the store. Undefined while there is none. */
  abstract readonly contact: object | undefined;
  abstract readonly readable: boolean;

  abstract read(keys: string[]): Promise<unknown[]>;
  abstract lease(keys: string[]): Promise<string[]>;
  abstract fill(key: string, value: object, lease: string): Promise<void>;
  abstract remove(keys: string[]): Promise<void>;
  abstract clear(): Promise<void>;
  /** Drops whatever the store may have brought back while there was no contact. */
  abstract recover(): Promise<void>;
  /** Whether its values were read from this run of the database. */
  abstract isFrom(origin: string): Promise<boolean>;
  /** If its values are from the earlier run, they count as the later one's. */
  abstract carryOver(restart: Restart): Promise<void>;
  /** Drops every value, and from then on takes only those of this run. */
  abstract startOver(origin: string): Promise<void>;
}

/** Keys share a fixed number of leases, so that asking for unknown keys stores nothing more. */
export function leaseSlot(key: string): string {
  let hash = 0;
  for (let i = 0; i < key.length; i++) hash = (Math.imul(hash, 31) + key.charCodeAt(i)) >>> 0;
  return String(hash % LEASE_SLOTS);
}
