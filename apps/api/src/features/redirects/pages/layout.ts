import { hash } from 'node:crypto';
import { BLACK, contrastOf, WHITE } from '../../../platform/colors';
import { sendText } from '../../../platform/http/send-text';
import type { Domain } from '../../domains/domains.schemas';
import type { Visit } from '../visit';
import { languageFor } from './languages';
import { type Words, WORDS } from './words';

// The colours are the dashboard's. A logo keeps a light ground, which most are drawn for.
const STYLE = `
:root{color-scheme:light dark;--page:#f8f9fa;--card:#fff;--text:#212529;--dim:#5c636a;--line:#dee2e6;--field:#868e96;--bad:#c92a2a}
@media(prefers-color-scheme:dark){:root{--page:#1f1f1f;--card:#2e2e2e;--text:#e9ecef;--dim:#b8b8b8;--line:#424242;--bad:#ffa8a8}}
*{box-sizing:border-box}
body{margin:0;padding:18vh 1rem 1rem;background:var(--page);color:var(--text);font:1rem/1.55 system-ui,sans-serif}
main{max-width:26rem;margin:auto;padding:2rem;background:var(--card);border:1px solid var(--line);border-radius:.5rem}
header{display:flex;flex-wrap:wrap;gap:.75rem;align-items:center;margin-bottom:1.25rem;font-weight:600;overflow-wrap:anywhere}
img{height:3rem;max-width:100%;object-fit:contain;padding:.25rem;background:#fff;border-radius:.25rem}
h1{margin:0 0 .5rem;font-size:1.375rem;line-height:1.3}
p{margin:0;color:var(--dim)}
p[role=alert]{margin-top:.5rem;color:var(--bad)}
label{display:block;margin:1.25rem 0 .25rem;font-size:.875rem;font-weight:500}
p+p{margin-top:.75rem}
code{display:block;margin:.75rem 0;overflow-wrap:anywhere}
a{color:inherit}
input,button{width:100%;height:2.625rem;padding:0 .875rem;font:inherit;border-radius:.5rem}
input{background:none;color:inherit;border:1px solid var(--field)}
button{margin-top:1rem;border:0;background:#3b5bdb;color:#fff;font-weight:600;cursor:pointer}`;

export const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Gives HTML. Text from anywhere but `Words` must go through `escape`. */
export type Page = (words: Words) => [heading: string, advice: string, more?: string];

export type PageRequest = Omit<Visit, 'rest'>;

function styleOf({ color }: Domain): string {
  if (!color) return STYLE;
  const text = contrastOf(color, WHITE) >= 4.5 ? WHITE : BLACK;
  return `${STYLE}\nmain{border-top:.375rem solid #${color}}button{background:#${color};color:#${text}}`;
}

function headerOf({ name, logo_url }: Domain): string {
  if (!name && !logo_url) return '';
  // With no host, so that it also loads under the domain's `www.` twin.
  const logo = logo_url
    ? `<img src="${escape(logo_url.replace(/^\w+:\/\/[^/]+/, ''))}" alt="">`
    : '';
  return `<header>${logo}${name ? `<bdi>${escape(name)}</bdi>` : ''}</header>`;
}

/** In the visitor's language and the domain's dress. */
export function sendPage(
  { request, response, trace, domain }: PageRequest,
  status: number,
  page: Page,
  headers: Record<string, string> = {},
): void {
  const language = languageFor(request.headers['accept-language']);
  const [heading, advice, more = ''] = page(WORDS[language]);
  const style = styleOf(domain);
  const html = `<!doctype html>
<html lang="${language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${heading}${domain.name ? ` · ${escape(domain.name)}` : ''}</title>
<style>${style}</style>
<main>${headerOf(domain)}<h1>${heading}</h1><p>${advice}</p>${more}</main>
</html>
`;
  const images = domain.logo_url ? ` img-src 'self';` : '';
  sendText(response, trace, status, 'text/html', html, {
    'Content-Security-Policy': `default-src 'none';${images} style-src 'sha256-${hash('sha256', style, 'base64')}'; frame-ancestors 'none'`,
    'Content-Language': language,
    Vary: 'Accept-Language',
    ...headers,
  });
  trace.mark('serialize');
}
