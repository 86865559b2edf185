import { randomUUID } from 'node:crypto';
import type { RedisConnection } from './redis-connection';

/** Random, and deleted together with any cached key. */
export const GENERATION = 'cache:generation';

/** How long a worker goes by Redis's last answer. Whoever removes a key waits as long before saying so. */
export const TRUSTED_MS = 5;
/** So that Redis still sees which keys are in use, and evicts the others. */
const KEPT_MS = 60_000;
const MOST_CHARACTERS = 4_000_000;

class Generation {
  readonly values = new Map<string, unknown>();
  readonly endsAt = performance.now() + KEPT_MS;
  characters = 0;
  trustedUntil = 0;

  constructor(readonly name?: string) {}
}

/**
 * Reads from Redis, but fetches and parses a value only once. Each read asks for the generation,
 * and so learns whether anything was removed since.
 */
export class RecentValues {
  private known = new Generation();

  constructor(private readonly redis: RedisConnection) {}

  /** The value, if Redis has only just confirmed it. */
  current(key: string): unknown {
    return performance.now() < this.known.trustedUntil ? this.known.values.get(key) : undefined;
  }

  async read(keys: string[], known = this.known): Promise<unknown[]> {
    const unknown = keys.filter((key) => !known.values.has(key));
    const askedAt = performance.now();
    const [name, ...texts] = await this.redis.run(({ client }) =>
      client.mGet([GENERATION, ...unknown]),
    );
    const isSame = name === known.name;
    if (!isSame || known.endsAt < performance.now() || known.characters > MOST_CHARACTERS)
      this.begin(name);
    if (!isSame && unknown.length < keys.length) return this.read(keys, new Generation());

    if (isSame) known.trustedUntil = askedAt + TRUSTED_MS;
    const { values } = isSame ? known : new Generation();
    unknown.forEach((key, at) => {
      const text = texts[at];
      if (!text) return;
      values.set(key, JSON.parse(text));
      known.characters += text.length;
    });
    return keys.map((key) => values.get(key));
  }

  private begin(name: string | null | undefined): void {
    this.known = new Generation(name ?? undefined);
    // A full Redis refuses this, and each value is then fetched each time.
    if (!name)
      this.redis.run(({ client }) => client.setNX(GENERATION, randomUUID())).catch(() => undefined);
  }
}
