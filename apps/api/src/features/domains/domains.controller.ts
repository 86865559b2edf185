import { Controller, Delete, Get, Patch, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdministratorsOnly, Needs } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { JsonBody } from '../../platform/input/json-body';
import { boundsOf, type List, listOf, type ListQuery, toList } from '../../platform/input/list';
import { PathId, QueryOf } from '../../platform/input/query';
import { Operation } from '../../platform/openapi/schema';
import {
  domain,
  type Domain,
  domainChanges,
  type DomainChanges,
  domainQuery,
  newDomain,
  type NewDomain,
} from './domains.schemas';
import { DomainsService } from './domains.service';

const MISSING = { 404: 'Domain not found' };
const BAD_FIELDS = { 409: 'The host is already listed', 422: 'Bad or unknown fields' };

@ApiTags('Domains')
@Controller('v2/domains')
export class DomainsController {
  constructor(private readonly domains: DomainsService) {}

  @Get()
  @Needs('orient')
  @Operation('List domains', 200, listOf(domain))
  async list(@QueryOf(domainQuery, 'invalid_fields') query: ListQuery): Promise<List<Domain>> {
    const [below] = boundsOf(query);
    const domains = (await this.domains.list()).filter(({ id }) => id < below);
    return toList(domains, query, (each) => each);
  }

  @Post()
  @AdministratorsOnly()
  @Operation('Add a domain', 201, domain, BAD_FIELDS)
  create(@Who() caller: Caller, @JsonBody(newDomain) input: NewDomain): Promise<Domain> {
    return this.domains.create(caller, input);
  }

  @Patch(':id')
  @AdministratorsOnly()
  @Operation('Change a domain; null clears a field', 200, domain, { ...MISSING, ...BAD_FIELDS })
  update(
    @Who() caller: Caller,
    @PathId() id: number,
    @JsonBody(domainChanges) changes: DomainChanges,
  ): Promise<Domain> {
    return this.domains.update(caller, id, changes);
  }

  @Delete(':id')
  @AdministratorsOnly()
  @Operation('Delete a domain', 204, undefined, {
    ...MISSING,
    409: 'It has links, or is the default one',
  })
  delete(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.domains.delete(caller, id);
  }
}
