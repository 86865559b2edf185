import type { TextSource } from './decode';

const FENCE = /^\s*```[\w-]*[ \t]*(?=[\r\n])/;
/** Comment lines, or a few lines of prose and a fence, and then JSON. */
const BEFORE_JSON =
  /^(?:(?:[ \t]*(?:(?:\/\/|#|--|\/\*).*)?\r?\n){1,50}|(?:.*\r?\n){0,10}?```[\w-]*[ \t]*\r?\n\s*)(?=[ \t]*(?:\{\s*["}]|\[\s*[{\]]))/;

/** A text as it was pasted from a chat or a manual, without what surrounds its data. Its lines keep their numbers. */
export function withoutPreamble(text: TextSource, start: string): TextSource {
  const top = start.slice(0, 5000);
  const [preamble = ''] = FENCE.exec(top) ?? BEFORE_JSON.exec(top) ?? [];
  if (preamble.trim() === '') return text;
  return async function* () {
    yield preamble.replace(/[^\r\n]/g, '');
    let [toSkip, held] = [preamble.length, ''];
    for await (const piece of text()) {
      const rest = held + piece.slice(toSkip);
      toSkip = Math.max(0, toSkip - piece.length);
      const end = preamble.includes('```') ? rest.indexOf('\n```') : -1;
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
