import { Controller, Delete, Get, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Needs } from '../../../platform/access/access';
import { type Caller, Who } from '../../../platform/access/caller';
import { JsonBody } from '../../../platform/input/json-body';
import { type List, listOf, toList } from '../../../platform/input/list';
import { PathId, QueryOf } from '../../../platform/input/query';
import { Operation } from '../../../platform/openapi/schema';
import {
  createdKey,
  type CreatedKey,
  key,
  type Key,
  keyQuery,
  type KeyQuery,
  me,
  type Me,
  newKey,
  type NewKey,
  toKey,
  toMe,
} from './keys.schemas';
import { KeysService } from './keys.service';

@ApiTags('Keys')
@Controller('v2')
export class KeysController {
  constructor(private readonly keys: KeysService) {}

  @Get('me')
  @Needs('identify')
  @Operation('Who is calling', 200, me)
  me(@Who() caller: Caller): Me {
    return toMe(caller);
  }

  @Post('keys')
  @Needs('account')
  @Operation('Make a key', 201, createdKey, { 403: 'More than the caller has', 422: 'Bad fields' })
  create(@Who() caller: Caller, @JsonBody(newKey) input: NewKey): Promise<CreatedKey> {
    return this.keys.create(caller, input);
  }

  @Get('keys')
  @Operation('List keys', 200, listOf(key))
  async list(
    @Who() caller: Caller,
    @QueryOf(keyQuery, 'invalid_fields') query: KeyQuery,
  ): Promise<List<Key>> {
    return toList(await this.keys.list(caller, query), query, toKey);
  }

  @Delete('keys/:id')
  @Needs('account')
  @Operation('Revoke a key', 204, undefined, { 404: 'Key not found' })
  revoke(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.keys.revoke(caller, id);
  }

  @Delete('users/:id/keys')
  @Needs('account')
  @Operation("Revoke all of a user's keys", 204, undefined, { 404: 'User not found' })
  revokeAll(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.keys.revokeAllOf(caller, id);
  }
}
