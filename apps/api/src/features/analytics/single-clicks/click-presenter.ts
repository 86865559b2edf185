import { Injectable } from '@nestjs/common';
import { readVisitorLine } from '@waypost/visitors';
import { Any, DataSource } from 'typeorm';
import type { Reach } from '../../../platform/access/reach';
import { DomainDirectory } from '../../domains/domain-directory';
import { shortUrl } from '../../urls/codes/short-link-path';
import { linksOfTargets } from '../clicks/click-links.repository';
import { ClickName } from '../clicks/click-name.entity';
import type { ClickRow } from '../clicks/clicks-table';
import { SCANS } from '../stats/tally';
import type { Click } from './clicks.schemas';

/** Spells out the numbers in clicks' rows, each once however many rows have it. */
@Injectable()
export class ClickPresenter {
  constructor(
    private readonly dataSource: DataSource,
    private readonly domains: DomainDirectory,
  ) {}

  async present(rows: ClickRow[], reach: Reach | null = null): Promise<Click[]> {
    const [names, links] = await Promise.all([this.namesOf(rows), this.linksOf(rows, reach)]);
    return rows.map(({ id, at, target, profile, referrer }) => {
      const [link, traits] = [links.get(target), names.get(profile)];
      const person = referrer === null ? undefined : traits;
      return {
        id,
        time: `${at}Z`,
        url_id: link?.id ?? null,
        short_url: link?.short_url ?? null,
        bot: !person,
        via: traits?.text.endsWith(SCANS) ? 'qr' : 'link',
        country: person?.country ?? null,
        referrer: names.get(referrer ?? 0)?.text.slice(2) ?? null,
        browser: person?.browser ?? null,
        system: person?.system ?? null,
        device: person?.device ?? null,
        domain: link?.domain ?? null,
        destination: link?.destination ?? null,
      };
    });
  }

  private async namesOf(rows: ClickRow[]) {
    const ids = new Set<number>();
    for (const { profile, referrer } of rows) ids.add(profile).add(referrer ?? 0);
    const names = await this.dataSource.manager.findBy(ClickName, { id: Any([...ids]) });
    // A profile is a visitor's line without its first name.
    return new Map(
      names.map(({ id, name }) => [id, { text: name, ...readVisitorLine(`\t${name}`) }]),
    );
  }

  private async linksOf(rows: ClickRow[], reach: Reach | null) {
    const targets = rows.map(({ target }) => target);
    const links = await linksOfTargets(this.dataSource.manager, targets, reach);
    const domainOf = await this.domains.ofUrls([...links.values()]);
    return new Map(
      Array.from(links, ([target, link]) => {
        const [{ id, short_code, destination }, domain] = [link, domainOf(link)];
        return [
          target,
          { id, destination, domain: domain.host, short_url: shortUrl(short_code, domain) },
        ];
      }),
    );
  }
}
