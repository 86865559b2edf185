import { randomUUID } from 'node:crypto';
import type { ErrorCode } from '../../../platform/errors/client-error';
import { escape, type Page } from './layout';
import type { Notice, Words } from './words';

export const noticePage =
  (notice: Notice): Page =>
  (words) =>
    words[notice];

export const problemPage = (code: ErrorCode): Page =>
  noticePage(code === 'not_found' || code === 'bad_request' || code === 'gone' ? code : 'failed');

/** @param form the dashboard's, with the code filled in */
export function vacantPage(form: string): Page {
  return (words) => [...words.not_found, `<p><a href="${escape(form)}">${words.make}</a></p>`];
}

export function peekPage(location: string, shortUrl: string, varies: boolean): Page {
  return (words) => [
    ...words.peek,
    `<code>${escape(location)}</code>${varies ? `<p>${words.varies}</p>` : ''}<p><a href="${escape(shortUrl)}">${words.follow}</a></p>`,
  ];
}

/** With no `action`, it posts to the link's own address, query included. See `VisitLimits` for the ticket. */
function form(words: Words, referrer: string, fields = ''): string {
  return `<form method="post"><input type="hidden" name="referrer" value="${escape(referrer)}">
<input type="hidden" name="ticket" value="${randomUUID()}">
${fields}<button>${words.continue}</button></form>`;
}

export function confirmPage(referrer: string): Page {
  return (words) => [...words.confirm, form(words, referrer)];
}

export function passwordPage(referrer: string, complaint?: 'wrong' | 'too_many'): Page {
  return (words) => {
    const fields = `<label for="password">${words.password}</label>
<input id="password" name="password" type="password" autocomplete="off" required autofocus>
${complaint ? `<p role="alert">${words[complaint]}</p>` : ''}`;
    return [...words.protected, form(words, referrer, fields)];
  };
}
