import { Injectable } from '@nestjs/common';
import { notFound, TooSoon } from '../../../platform/errors/client-error';
import { ServiceSettings } from '../../../platform/settings/settings';
import { DomainDirectory } from '../domain-directory';
import { DomainsService } from '../domains.service';
import { CertificateFolder, validityOf } from './certificate-folder';
import { type Certificate, toCertificate } from './certificates.schemas';
import { allowedAt, isCertifiable, type Standing } from './schedule';
import { validityAt } from './served';

export interface Watched extends Pick<Standing, 'validity' | 'error'> {
  host: string;
  source: 'acme' | 'supplied' | 'proxy';
}

@Injectable()
export class CertificatesService {
  /** Unset without automatic certificates. */
  readonly folder: CertificateFolder | undefined;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly domains: DomainsService,
    private readonly directory: DomainDirectory,
  ) {
    this.folder = settings.acme && new CertificateFolder(settings.acme.folder);
  }

  /** The certificates that visitors meet, as far as the settings tell. It needs no database. */
  async watched(): Promise<Watched[]> {
    const { certificateFile: file, certificatePort: port } = this.settings;
    const { list } = this.directory;
    const all: Promise<Watched>[] = [];
    for (const { host, base_url } of list.all.filter((each) => isCertifiable(each.host))) {
      if (this.folder)
        all.push(this.folder.standingOf(host).then((is) => ({ ...is, host, source: 'acme' })));
      else if (port && base_url.startsWith('https:'))
        all.push(validityAt(port, host).then((is) => ({ ...is, host, source: 'proxy' })));
    }
    if (all.length > 0 || !file) return Promise.all(all);
    const validity = await validityOf(file);
    const error = validity ? undefined : 'CERTIFICATE_FILE cannot be read';
    return [{ host: list.default.host, source: 'supplied', validity, error }];
  }

  async list(): Promise<Certificate[]> {
    const { folder } = this;
    if (!folder) return [];
    const all: Certificate[] = [];
    for (const domain of await this.domains.list())
      all.push(toCertificate(domain, await folder.standingOf(domain.host), Date.now()));
    return all;
  }

  /** Ends the pause after a failure, as far as the authority's limits allow. */
  async retry(domainId: number): Promise<Certificate> {
    const { folder } = this;
    const domain = (await this.domains.list()).find(({ id }) => id === domainId);
    if (!folder || !domain) throw notFound('Certificate');
    const before = await folder.standingOf(domain.host);
    if (!before?.error) return toCertificate(domain, before, Date.now());
    const standing = { ...before, failures: 0, error: undefined };
    const seconds = Math.ceil((allowedAt(standing.attempts) - Date.now()) / 1000);
    if (seconds > 0) {
      throw new TooSoon(
        `This name was tried four times in the last hour; wait ${Math.ceil(seconds / 60)} minutes`,
        seconds,
      );
    }
    await folder.saveAttempts(domain.host, standing);
    return toCertificate(domain, standing, Date.now());
  }
}
