import { Controller, Get, Res, ServiceUnavailableException } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { HealthCheckService } from '@nestjs/terminus';
import { CacheService, RedisConnection } from '@waypost/cache';
import { TimedAs } from '@waypost/observability';
import type { Response } from 'express';
import { z } from 'zod';
import { Public } from '../../platform/access/access';
import { Operation } from '../../platform/openapi/schema';
import { DatabaseHealth } from './database-health';

const health = z.object({ status: z.literal('ok') });

@Public()
@ApiTags('Operations')
@Controller('health')
export class HealthController {
  constructor(
    private readonly health: HealthCheckService,
    private readonly database: DatabaseHealth,
    private readonly redis: RedisConnection,
    private readonly cache: CacheService,
  ) {}

  @Get()
  @TimedAs('serialize')
  @Operation('Whether the process is alive', 200, health)
  alive(): z.infer<typeof health> {
    return { status: 'ok' };
  }

  @Get('ready')
  @Operation('Whether PostgreSQL answers and takes writes', 200, health.loose(), {
    503: 'It does not',
  })
  async ready(@Res({ passthrough: true }) response: Response): Promise<object> {
    const result = await this.health
      .check([() => this.database.check()])
      .catch((error: unknown) => {
        if (!(error instanceof ServiceUnavailableException)) throw error;
        response.status(503).set('Retry-After', '2');
        return error.getResponse() as { details: object };
      });
    if (!this.redis.configured) return result;
    // Outside the check, because the service works without Redis.
    const redis = { status: this.redis.session ? 'up' : 'down', in_use: this.cache.active };
    return { ...result, details: { ...result.details, redis } };
  }
}
