import { Injectable } from '@nestjs/common';
import { Batcher } from '@waypost/async';
import { RedisConnection } from '@waypost/cache';

const MAX_LOCAL_WINDOWS = 100_000;

const COUNT = `
  local answers = {}
  for i, key in ipairs(KEYS) do
    local added = ARGV[2 * i - 1]
    local hits = redis.call('INCRBY', key, added)
    if hits == tonumber(added) then redis.call('PEXPIRE', key, ARGV[2 * i]) end
    answers[i] = {hits, redis.call('PTTL', key)}
  end
  return answers`;

const FORGIVE = `if tonumber(redis.call('GET', KEYS[1]) or 0) > 0 then redis.call('DECR', KEYS[1]) end`;

export interface Window {
  hits: number;
  millisecondsLeft: number;
}

interface Hit {
  key: string;
  milliseconds: number;
  added: number;
}

/** Counts hits in fixed windows: in Redis for all replicas, or else for this process alone. */
@Injectable()
export class WindowCounter {
  private readonly local = new Map<string, { hits: number; endsAt: number }>();
  private readonly shared = new Batcher<Hit, [number, number] | undefined>((hits) => {
    const input = {
      keys: hits.map((hit) => `rate:${hit.key}`),
      arguments: hits.flatMap((hit) => [String(hit.added), String(hit.milliseconds)]),
    };
    return this.redis
      .run(({ client }) => client.eval(COUNT, input) as Promise<[number, number][]>)
      .catch(() => []);
  });

  constructor(private readonly redis: RedisConnection) {
    // A key may be an address, which an idle worker must not keep either.
    setInterval(() => {
      for (const [key, { endsAt }] of this.local)
        if (endsAt <= performance.now()) this.local.delete(key);
    }, 60_000).unref();
  }

  /** With 0 as `added`, it only looks. A window starts at its first hit. */
  async count(key: string, milliseconds: number, added = 1): Promise<Window> {
    const hit = { key, milliseconds, added };
    const answer = this.redis.usable ? await this.shared.load(hit) : undefined;
    if (!answer) return this.countLocally(hit);
    return { hits: answer[0], millisecondsLeft: answer[1] };
  }

  /** Takes back a hit. */
  async forgive(key: string): Promise<void> {
    const window = this.local.get(key);
    if (window && window.hits > 0) window.hits--;
    if (!this.redis.usable) return;
    const input = { keys: [`rate:${key}`] };
    await this.redis.run(({ client }) => client.eval(FORGIVE, input)).catch(() => undefined);
  }

  private countLocally({ key, milliseconds, added }: Hit): Window {
    const now = performance.now();
    let window = this.local.get(key);
    if (!window || window.endsAt <= now) {
      if (added === 0) return { hits: 0, millisecondsLeft: milliseconds };
      this.local.delete(key);
      // A Map keeps the order of insertion, so the oldest windows come first.
      for (const [oldKey, old] of this.local) {
        if (old.endsAt > now && this.local.size < MAX_LOCAL_WINDOWS) break;
        this.local.delete(oldKey);
      }
      this.local.set(key, (window = { hits: 0, endsAt: now + milliseconds }));
    }
    return { hits: (window.hits += added), millisecondsLeft: window.endsAt - now };
  }
}
