import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { Caller } from '../../../platform/access/caller';
import { BLACK, contrastOf } from '../../../platform/colors';
import { ClientError } from '../../../platform/errors/client-error';
import { DomainDirectory } from '../../domains/domain-directory';
import { LogosService } from '../../domains/logos.service';
import { shortUrl } from '../codes/short-link-path';
import { SCAN_MARKER } from '../scan-marker';
import { UrlsService } from '../urls.service';
import { layOut, toSvg } from './qr-code';
import { toPng } from './qr-png';
import type { QrQuery, QrStyle } from './qr.schemas';

/** As WCAG asks of graphics. Paler codes fail in dim light. */
const LEAST_CONTRAST = 3;

const refuse = (field: string, problem: string) =>
  new ClientError('invalid_parameter', `${field} ${problem}`, { [field]: problem });

@Injectable()
export class QrService {
  /** A large picture takes tens of megabytes. */
  private readonly queue = pLimit(1);

  constructor(
    private readonly urls: UrlsService,
    private readonly domains: DomainDirectory,
    private readonly logos: LogosService,
  ) {}

  async draw(
    caller: Caller,
    id: number,
    { format, size, track }: QrQuery,
    style: QrStyle,
  ): Promise<Buffer> {
    const url = await this.urls.get(caller, id);
    await this.domains.refresh();
    const domain = (await this.domains.ofUrls([url]))(url);
    const { background } = style;
    const isLegible = (color: string): boolean => contrastOf(color, background) >= LEAST_CONTRAST;
    const color = style.color ?? (domain.color && isLegible(domain.color) ? domain.color : BLACK);
    if (!isLegible(color)) {
      const ratio = Math.floor(10 * contrastOf(color, background)) / 10;
      throw refuse(
        'color',
        `has too little contrast with the background to be scanned: ${ratio} to 1, where ${LEAST_CONTRAST} is needed`,
      );
    }
    const logo = style.logo ? await this.logos.of(domain) : undefined;
    if (style.logo && !logo) throw refuse('logo', `cannot be shown, as ${domain.host} has none`);

    const address = shortUrl(url.short_code, domain) + (track ? `?${SCAN_MARKER}` : '');
    const picture = this.queue(async () => {
      const code = await layOut(address, logo);
      return (format === 'png' ? toPng : toSvg)(code, { size, color, background });
    });
    // A large picture stops the event loop, so other requests get some turns before the next one.
    if (format === 'png' && size > 1000) void this.queue(() => sleep(20));
    return picture;
  }
}
