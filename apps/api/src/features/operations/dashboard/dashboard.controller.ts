import { Controller, Get, Header, Res, StreamableFile } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { RequestTrace, TimedAs } from '@waypost/observability';
import type { RequestHandler, Response } from 'express';
import staticCompressed from 'express-static-gzip';
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Public } from '../../../platform/access/access';
import { basePathOf } from '../../../platform/addresses/host';
import { ClientError } from '../../../platform/errors/client-error';
import { ServiceSettings } from '../../../platform/settings/settings';

const FOR_A_DAY = 'public, max-age=86400';
const BUILT = join(__dirname, '../../../../../dashboard');

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "connect-src 'self'",
  "img-src 'self' data: blob:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** File names carry a hash of their content, so they can be cached for good. The build compresses them. */
export function dashboardAssets(basePath: string): RequestHandler {
  const files = staticCompressed(join(BUILT, 'assets'), {
    enableBrotli: true,
    orderPreference: ['br'],
    index: false,
    serveStatic: { immutable: true, maxAge: '1y', redirect: false },
  });
  const folders = ['/app/assets/', `${basePath}/app/assets/`];
  return (request, response, next) => {
    const { url } = request;
    const folder = folders.findLast((start) => url.startsWith(start));
    if (!folder) return next();
    RequestTrace.of(request).route = '/app/assets/*';
    // Not mounted by Express, which would read signs in the path as a pattern.
    request.url = url.slice(folder.length - 1);
    // A refused range or precondition is the client's mistake, and ends as a plain 404.
    void files(request, response, () => {
      request.url = url;
      for (const name of ['Content-Encoding', 'Content-Type']) response.removeHeader(name);
      next();
    });
  };
}

@Public()
@ApiExcludeController()
@Controller()
export class DashboardController {
  constructor(private readonly settings: ServiceSettings) {}

  @Get(['', 'app'])
  @TimedAs('serialize')
  async page(@Res({ passthrough: true }) response: Response): Promise<string> {
    const html = (await readBuilt('index.html')).toString();
    // The UI library adds a few style elements as it runs.
    const nonce = randomBytes(16).toString('hex');
    response.set({
      'Content-Security-Policy': `${POLICY}; style-src 'self' 'nonce-${nonce}'`,
      'Cache-Control': 'no-store',
    });
    const base = basePathOf(this.settings.baseUrl).replaceAll('&', '&amp;');
    return html
      .replaceAll('__NONCE__', nonce)
      .replace('__BASE_PATH__', () => base)
      .replace('__SIGN_IN__', () => this.signIn())
      .replaceAll('"./assets/', () => `"${base}/app/assets/`);
  }

  /** It forbids nothing, as chat apps obey it and would show no previews of links. */
  @Get('robots.txt')
  @Header('Content-Type', 'text/plain; charset=utf-8')
  @Header('Cache-Control', FOR_A_DAY)
  @TimedAs('serialize')
  robots(): string {
    return 'User-agent: *\nDisallow:\n';
  }

  @Get('favicon.ico')
  @Header('Cache-Control', FOR_A_DAY)
  @TimedAs('serialize')
  async icon(): Promise<StreamableFile> {
    return new StreamableFile(await readBuilt('favicon.ico'), { type: 'image/x-icon' });
  }

  /** How people sign in. Single sign-on must start at BASE_URL, where its cookie will be looked for. */
  private signIn(): string {
    const { auth, oidc, baseUrl, passwordSignIn } = this.settings;
    const provider = oidc && `${baseUrl}/v2/session/oidc`;
    return encodeURIComponent(
      JSON.stringify({ off: !auth, provider, noPasswords: !passwordSignIn }),
    );
  }
}

function readBuilt(file: string): Promise<Buffer> {
  return readFile(join(BUILT, file)).catch(() => {
    throw new ClientError('not_found', 'The dashboard is not built: run "npm run build"');
  });
}
