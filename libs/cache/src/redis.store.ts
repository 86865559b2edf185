import { randomUUID } from 'node:crypto';
import { CacheStore, leaseSlot, type Restart } from './cache-store';
import type { RedisConnection } from './redis-connection';

const LEASES = 'cache:leases';
const SERVER = 'cache:server';
const ORIGIN = 'cache:origin';

// A lease is random and absent when revoked, so a flush or an eviction revokes it too.
// A process that still reads another database than the cache's gets none.
const TAKE_LEASES = `
  if redis.call('GET', KEYS[2]) ~= ARGV[2] then return {} end
  for i = 3, #ARGV do redis.call('HSETNX', KEYS[1], ARGV[i], ARGV[1]) end
  return redis.call('HMGET', KEYS[1], unpack(ARGV, 3))`;
const FILL = `
  if redis.call('HGET', KEYS[1], ARGV[1]) == ARGV[2] then redis.call('SET', KEYS[2], ARGV[3]) end`;

// A full Redis lets a script go on once it has deleted something.
const MARK = `redis.call('DEL', KEYS[1]) redis.call('SET', KEYS[1], ARGV[1])`;
const MARK_AGAIN = `if redis.call('GET', KEYS[1]) == ARGV[2] then ${MARK} end`;

export class RedisStore extends CacheStore {
  readonly shared = true;
  private origin = '';

  constructor(
    private readonly redis: RedisConnection,
    private readonly prefixes: string[],
  ) {
    super();
  }

  get contact(): object | undefined {
    return this.redis.session;
  }

  get readable(): boolean {
    return this.redis.usable;
  }

  read(keys: string[]): Promise<unknown[]> {
    return this.redis.run(({ store }) => store.mget(...keys));
  }

  lease(keys: string[]): Promise<string[]> {
    const input = {
      keys: [LEASES, ORIGIN],
      arguments: [randomUUID(), this.origin, ...keys.map(leaseSlot)],
    };
    return this.redis.run(({ client }) => client.eval(TAKE_LEASES, input) as Promise<string[]>);
  }

  async fill(key: string, value: object, lease: string): Promise<void> {
    const input = {
      keys: [LEASES, key],
      arguments: [leaseSlot(key), lease, JSON.stringify(value)],
    };
    await this.redis.run(({ client }) => client.eval(FILL, input));
  }

  async remove(keys: string[]): Promise<void> {
    // Leases go first, or a fill could land between the two commands.
    await this.redis.run(({ client, store }) =>
      Promise.all([client.hDel(LEASES, keys.map(leaseSlot)), store.mdel(...keys)]),
    );
  }

  async clear(): Promise<void> {
    await this.redis.run(({ client }) => client.del(LEASES));
    // As text: the client's own `scan` would round a cursor of 64 bits.
    let cursor = '0';
    do {
      const command = ['SCAN', cursor, 'COUNT', '1000'];
      const [next, keys] = await this.redis.run(({ client }) =>
        client.sendCommand<[string, string[]]>(command),
      );
      const ours = keys.filter((key) => this.prefixes.some((start) => key.startsWith(start)));
      if (ours.length > 0) await this.redis.run(({ store }) => store.mdel(...ours));
      cursor = next;
    } while (cursor !== '0');
  }

  /** A restarted or promoted server may have loaded values from before their invalidation. */
  async recover(): Promise<void> {
    const [info, known] = await this.redis.run(({ client }) =>
      // Some hosted services forbid INFO; then every new connection counts as a new server.
      Promise.all([client.info('server').catch(() => ''), client.get(SERVER)]),
    );
    const server = /^run_id:(\w+)/m.exec(info)?.[1] ?? randomUUID();
    if (server !== known) await this.clearFor(SERVER, server);
  }

  async isFrom(origin: string): Promise<boolean> {
    this.origin = origin;
    return (await this.redis.run(({ client }) => client.get(ORIGIN))) === origin;
  }

  async carryOver({ from, to }: Restart): Promise<void> {
    const input = { keys: [ORIGIN], arguments: [to, from] };
    await this.redis.run(({ client }) => client.eval(MARK_AGAIN, input));
  }

  async startOver(origin: string): Promise<void> {
    // First, so that nobody fills the cache from the earlier one meanwhile.
    await this.redis.run(({ client }) => client.del(ORIGIN));
    await this.clearFor(ORIGIN, origin);
  }

  private async clearFor(key: string, value: string): Promise<void> {
    await this.clear();
    await this.redis.run(({ client }) => client.eval(MARK, { keys: [key], arguments: [value] }));
  }
}
