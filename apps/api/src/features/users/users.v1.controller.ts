import { Controller, Delete, Get, Post, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { AdministratorsOnly } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { ErrorStatuses } from '../../platform/errors/error.filter';
import { LongRunning } from '../../platform/http/long-running';
import { JsonBody } from '../../platform/input/json-body';
import { PathId, QueryOf } from '../../platform/input/query';
import { Operation } from '../../platform/openapi/schema';
import { type NewUser, type UserChanges, userNames } from './users.schemas';
import { UsersService } from './users.service';
import {
  toUserV1,
  userChangesV1,
  userQueryV1,
  type UserQueryV1,
  userV1,
  type UserV1,
} from './users.v1.schemas';

const MISSING = { 404: 'User not found' };
const EXACT = { exactEmails: true };

@ApiTags('Users (v1)')
@Controller(['users', 'v1/users'])
export class UsersV1Controller {
  constructor(private readonly users: UsersService) {}

  @Get()
  @AdministratorsOnly()
  @Operation('List users', 200, z.array(userV1), { 400: 'Bad parameter' })
  async list(
    @QueryOf(userQueryV1) { page = 1, per_page: limit, cursor }: UserQueryV1,
  ): Promise<UserV1[]> {
    const skipped = cursor === undefined ? Math.max(0, page - 1) * limit : 0;
    const offset = Math.min(skipped, Number.MAX_SAFE_INTEGER);
    return (await this.users.list({ after: cursor ?? -1, limit }, offset)).map(toUserV1);
  }

  @Post()
  @AdministratorsOnly()
  @Operation('Create a user', 201, userV1, { 409: 'Name or address taken', 422: 'Bad fields' })
  async create(@Who() caller: Caller, @JsonBody(userNames) user: NewUser): Promise<UserV1> {
    return toUserV1(await this.users.create(caller, user, EXACT));
  }

  @Get(':id')
  @Operation('Read a user', 200, userV1, MISSING)
  async get(@Who() caller: Caller, @PathId() id: number): Promise<UserV1> {
    return toUserV1(await this.users.get(caller, id));
  }

  @Put(':id')
  @AdministratorsOnly()
  @ErrorStatuses({ invalid_fields: 400, taken: 422 })
  @Operation('Change a user', 200, userV1, {
    ...MISSING,
    400: 'Bad fields',
    422: 'Name or address taken',
  })
  async update(
    @Who() caller: Caller,
    @PathId() id: number,
    @JsonBody(userChangesV1) changes: UserChanges,
  ): Promise<UserV1> {
    return toUserV1(await this.users.update(caller, id, changes, EXACT));
  }

  @Delete(':id')
  @LongRunning()
  @AdministratorsOnly()
  @Operation("Delete a user and the user's links", 204, undefined, {
    ...MISSING,
    409: 'The last administrator',
  })
  delete(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.users.deleteWithLinks(caller, id);
  }
}
