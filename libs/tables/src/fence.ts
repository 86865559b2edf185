import type { Source } from './table';

/** A few lines of prose and a Markdown fence, or comment lines above JSON. */
const BEFORE_DATA =
  /^(?:(?:[^"\r\n]*\r?\n){0,10}?```[\w-]*[ \t]*\r?\n|(?:[ \t]*(?:(?:#|--|\/\/|\/\*).*)?\r?\n){1,50}(?=[ \t]*[{[]\s*["{}\]]))/;

/** Text that was pasted from a chat or a manual, without what surrounds its data. Its lines keep their numbers. */
export function withoutFence(text: Source<string>, start: string): Source<string> {
  const [before = ''] = BEFORE_DATA.exec(start.slice(0, 5000)) ?? [];
  if (before.trim() === '') return text;
  return async function* () {
    yield before.replace(/[^\r\n]/g, '');
    let [toSkip, held] = [before.length, ''];
    for await (const piece of text()) {
      const rest = held + piece.slice(toSkip);
      toSkip = Math.max(0, toSkip - piece.length);
      const end = before.includes('```') ? rest.indexOf('\n```') : -1;
      if (end >= 0) {
        yield rest.slice(0, end + 1);
        return;
      }
      // The closing fence may begin in this piece.
      held = /\n`{0,2}$/.exec(rest.slice(-3))?.[0] ?? '';
      yield rest.slice(0, rest.length - held.length);
    }
    yield held;
  };
}
