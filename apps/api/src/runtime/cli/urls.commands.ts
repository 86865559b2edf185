import { replaceFile } from '@waypost/async';
import { OperatorError } from '@waypost/settings';
import { pipeline } from 'node:stream/promises';
import { DomainDirectory } from '../../features/domains/domain-directory';
import { ExportsService } from '../../features/transfer/exports/exports.service';
import { parseShortAddress, addressOfCode } from '../../features/urls/codes/short-address';
import { UrlSearchService } from '../../features/urls/search/url-search.service';
import { newUrl, urlChanges, urlFilters } from '../../features/urls/urls.schemas';
import { UrlsService } from '../../features/urls/urls.service';
import { UrlCreationService } from '../../features/urls/writer/url-creation.service';
import { COMMAND_LINE } from '../../platform/access/caller';
import { parse } from '../../platform/input/fields';
import { type Context, print } from './context';
import { withApp } from './with-app';

export interface ShortenOptions {
  code?: string;
  alias?: string[];
  forwardPath?: boolean;
  team?: number;
  title?: string;
  tag?: string[];
  expires?: string;
  maxVisits?: number;
  domain?: string;
  status?: number;
  confirm?: boolean;
  rules?: unknown;
  reuse?: boolean;
}

export async function shorten(
  context: Context,
  original_url: string,
  options: ShortenOptions,
): Promise<void> {
  const {
    code: short_code,
    alias: aliases,
    forwardPath: forward_path,
    team: team_id,
    tag: tags,
    expires: expires_at,
    maxVisits: max_visits,
    status: redirect_status,
    ...sameNames
  } = options;
  const link = await withApp(context, async (app) => {
    const input = parse(newUrl, {
      original_url,
      short_code,
      aliases,
      forward_path,
      team_id,
      tags,
      expires_at,
      max_visits,
      redirect_status,
      ...sameNames,
    });
    const { url } = await app.get(UrlCreationService).create(COMMAND_LINE, input);
    return app.get(UrlSearchService).present(url);
  });
  print(context, link, link.short_url);
}

export async function change(context: Context, written: string, changes: object): Promise<void> {
  const link = await withApp(context, async (app) => {
    const [urls, { list }] = [app.get(UrlsService), app.get(DomainDirectory)];
    const place = /^https?:\/\//i.test(written)
      ? parseShortAddress(written, list)
      : addressOfCode(list.default, written.normalize('NFC'));
    const url = place && (await urls.findAt(COMMAND_LINE, place));
    if (!url) throw new OperatorError(`There is no link at ${written}`);
    return app
      .get(UrlSearchService)
      .present(await urls.update(COMMAND_LINE, url.id, parse(urlChanges, changes)));
  });
  print(context, link, `${link.short_url}  ${link.archived ? 'archived' : link.state}`);
}

export type ExportOptions = Partial<
  Record<'search' | 'tag' | 'domain' | 'user' | 'team' | 'state' | 'archived', string>
>;

export function exportUrls(
  context: Context,
  file: string | undefined,
  { search: q, user: user_id, team: team_id, ...sameNames }: ExportOptions = {},
): Promise<void> {
  return withApp(context, async (app) => {
    const filters = parse(urlFilters, { q, user_id, team_id, ...sameNames });
    const text = app.get(ExportsService)[context.json ? 'json' : 'csv'](COMMAND_LINE, filters);
    const write = (to: NodeJS.WritableStream) => pipeline(text, to);
    await (file === undefined ? write(process.stdout) : replaceFile(file, write)).catch(
      (error: unknown) => {
        const { syscall, code } = error as NodeJS.ErrnoException;
        if (!syscall || syscall === 'connect') throw error;
        throw new OperatorError(`Cannot write ${file ?? 'the output'} (${String(code)})`);
      },
    );
  });
}
