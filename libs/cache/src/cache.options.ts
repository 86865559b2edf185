import { ConfigurableModuleBuilder } from '@nestjs/common';
import type { DataSource } from 'typeorm';

export interface CacheOptions {
  redisUrl: string | undefined;
  /** How long a call to Redis may take. */
  timeoutMs?: number;
  breakerSeconds: number;
  /** The starts of all cached keys. Nothing else in Redis is ever deleted. */
  prefixes: string[];
  /** The table whose rows are cached. If it is emptied or made anew, so is the cache. */
  table?: string;
  /** Reads the invalidation log. It should not have to queue behind requests. */
  dataSource: DataSource;
}

export const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN: CACHE_OPTIONS } =
  new ConfigurableModuleBuilder<CacheOptions>().build();
