import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Caller } from '../../platform/access/caller';
import { ClientError } from '../../platform/errors/client-error';
import { DomainsRepository } from './domains.repository';
import type { Domain } from './domains.schemas';
import { DomainsService } from './domains.service';
import { logoProblem, MOST_LOGO_BYTES } from './png';

const REMEMBERED = 20;

@Injectable()
export class LogosService {
  /** By address, which changes with the logo. Visitors' pages then need no database. */
  private readonly recent = new Map<string, Promise<Buffer | undefined>>();

  constructor(
    private readonly domains: DomainsRepository,
    private readonly service: DomainsService,
  ) {}

  async of({ id, logo_url }: Domain): Promise<Buffer | undefined> {
    if (!logo_url) return undefined;
    let logo = this.recent.get(logo_url);
    if (!logo) {
      if (this.recent.size === REMEMBERED) this.recent.clear();
      this.recent.set(logo_url, (logo = this.domains.logoOf(id)));
      logo.catch(() => this.recent.delete(logo_url));
    }
    return logo;
  }

  /** Null removes it. */
  async set(
    caller: Caller,
    id: number,
    png: Buffer | null,
    given?: EntityManager,
  ): Promise<Domain> {
    const problem = png && (await logoProblem(png));
    if (problem)
      throw new ClientError(
        png.length > MOST_LOGO_BYTES ? 'too_large' : 'unreadable_file',
        problem,
      );
    return this.service.write(caller, id, given, (transaction) =>
      this.domains.setLogo(id, png, transaction),
    );
  }
}
