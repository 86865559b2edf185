import { hash, randomUUID } from 'node:crypto';
import type { ErrorCode } from '../../platform/errors/client-error';
import { sendText } from '../../platform/http/send-text';
import type { Visit } from './visit';

// The colours are the dashboard's.
const STYLE = `
:root{color-scheme:light dark;--page:#f8f9fa;--card:#fff;--text:#212529;--dim:#5c636a;--line:#dee2e6;--field:#868e96;--bad:#c92a2a}
@media(prefers-color-scheme:dark){:root{--page:#1f1f1f;--card:#2e2e2e;--text:#e9ecef;--dim:#b8b8b8;--line:#424242;--bad:#ffa8a8}}
*{box-sizing:border-box}
body{margin:0;padding:18vh 1rem 1rem;background:var(--page);color:var(--text);font:1rem/1.55 system-ui,sans-serif}
main{max-width:26rem;margin:auto;padding:2rem;background:var(--card);border:1px solid var(--line);border-radius:.5rem}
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

const POLICY = `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; frame-ancestors 'none'`;

const PROBLEMS: Partial<Record<ErrorCode, [heading: string, advice: string]>> = {
  not_found: ['Link not found', 'Check the address. Capital letters matter.'],
  bad_request: ['This request cannot be read', 'Check the address.'],
  gone: ['This link is no longer active', 'Ask whoever shared it for a new one.'],
};

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Takes HTML. Text from anywhere but this file must go through `escape`. */
function page(heading: string, advice: string, more = ''): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${heading}</title>
<style>${STYLE}</style>
<main><h1>${heading}</h1><p>${advice}</p>${more}</main>
</html>
`;
}

export function problemPage(code: ErrorCode): string {
  return page(...(PROBLEMS[code] ?? ['Something went wrong', 'Try again in a moment.']));
}

export const NOT_OPEN_PAGE = page(
  'This link is not open yet',
  'The address is right. Try it again later.',
);

export const LIMITED_PAGE = page(
  'A link with limited visits',
  'Open it in a browser to follow it.',
);

export const HIDDEN_PAGE = page(
  'This link has no preview',
  'Its destination is shown only to those who follow it. To do so, take the + off its address.',
);

export function peekPage(location: string, shortUrl: string, varies: boolean): string {
  const note = varies ? '<p>Other visitors may be sent elsewhere.</p>' : '';
  const more = `<code>${escape(location)}</code>${note}<p><a href="${escape(shortUrl)}">Follow the link</a></p>`;
  return page('Where this link leads', 'It takes you to this address:', more);
}

/** With no `action`, it posts to the link's own address, query included. See `VisitLimits` for the ticket. */
function form(referrer: string, fields = ''): string {
  return `<form method="post"><input type="hidden" name="referrer" value="${escape(referrer)}">
<input type="hidden" name="ticket" value="${randomUUID()}">
${fields}<button>Continue</button></form>`;
}

export function confirmPage(referrer: string): string {
  return page('Open this link?', 'Your visit counts once you continue.', form(referrer));
}

export function passwordPage(referrer: string, complaint?: string): string {
  const fields = `<label for="password">Password</label>
<input id="password" name="password" type="password" autocomplete="off" required autofocus>
${complaint ? `<p role="alert">${escape(complaint)}</p>` : ''}`;
  return page('This link is protected', 'Enter its password to continue.', form(referrer, fields));
}

export function sendPage(
  { response, trace }: Pick<Visit, 'response' | 'trace'>,
  status: number,
  html: string,
  headers: Record<string, string> = {},
): void {
  sendText(response, trace, status, 'text/html', html, {
    'Content-Security-Policy': POLICY,
    ...headers,
  });
  trace.mark('serialize');
}
