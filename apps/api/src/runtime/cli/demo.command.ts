import type { INestApplicationContext } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import { DEFAULT_DOMAIN_ID } from '../../features/domains/domain.entity';
import { ImportsService } from '../../features/transfer/imports/imports.service';
import { CodesRepository } from '../../features/urls/codes/codes.repository';
import { codesOf } from '../../features/urls/codes/short-code';
import { COMMAND_LINE } from '../../platform/access/caller';
import { type Context, print } from './context';
import { demoClicks, demoLinks } from './demo-data';
import { withApp } from './with-app';

/** Adds only the links that are missing, so a second run changes nothing. */
export async function addDemo(context: Context): Promise<void> {
  const added = await withApp(context, addMissing, { setsUp: true });
  const summary = `Added ${added.links} links, tagged "demo", with ${added.clicks} generated clicks.`;
  print(context, added, added.links > 0 ? summary : 'The demo links are already there.');
}

async function addMissing(
  app: INestApplicationContext,
): Promise<{ links: number; clicks: number }> {
  const all = demoLinks(Date.now());
  const stored = async (links: typeof all) => {
    const codes = links.map((link) => link.short_code);
    const near = await app.get(CodesRepository).find(codes, [DEFAULT_DOMAIN_ID]);
    return near.filter((url) => codesOf(url).some((code) => codes.includes(code)));
  };
  const taken = (await stored(all)).flatMap(codesOf);
  const missing = all.filter((link) => !taken.includes(link.short_code));
  // As an import, which can date them in the past.
  await app
    .get(ImportsService)
    .run(COMMAND_LINE, 'urls', () => [Buffer.from(JSON.stringify(missing))]);

  const links = await stored(missing);
  const clicks = demoClicks(links, Date.now());
  await app.get(EventWriter).recordAll(clicks);
  return { links: links.length, clicks: clicks.length };
}
