import { countLineBreaks, LONGEST_ROW, type Source, UnreadableFileError } from './table';

export interface Token {
  kind: 'text' | 'name' | 'word' | 'sign';
  value: string;
  line: number;
}

const SPACE = /\s{1,200}(?:(?<=\r)\n)?|--(?=\s)[^\r\n]*|#[^\r\n]*|\/\*[^]*?(?:\*\/|$)/y;
const WORD = /(?:[\w$@.+\u00a1-\uffff]|-(?!-))+/y;
const ESCAPES: Record<string, string | undefined> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

/** The tokens of MySQL's dialect, in batches. Comments are passed over. */
export async function* sqlTokens(source: Source<string>): AsyncIterable<Token[]> {
  let [text, line] = ['', 1];
  const takeTokens = (): Token[] => {
    const tokens: Token[] = [];
    let at = 0;
    for (;;) {
      const [token, end] = readToken(text, at);
      // What comes near the end of the text may go on in the next piece.
      if (end >= text.length - 2) break;
      if (token) tokens.push({ kind: token.kind, value: token.value, line });
      if (token?.kind !== 'sign') line += countLineBreaks(text.slice(at, end));
      at = end;
    }
    text = text.slice(at);
    if (text.length <= LONGEST_ROW) return tokens;
    throw new UnreadableFileError(
      `The value on line ${line} is over 2 MB, or has a quotation mark that is not closed`,
    );
  };
  for await (const piece of source()) {
    text += piece;
    yield takeTokens();
  }
  text += `\n${' '.repeat(300)}`;
  yield takeTokens();
  if (text.trim()) throw new UnreadableFileError(`The dump is cut short on line ${line}`);
}

function readToken(
  text: string,
  at: number,
): [token: Omit<Token, 'line'> | undefined, end: number] {
  const first = text.charAt(at);
  if (first === "'" || first === '"' || first === '`') return readQuoted(text, at, first);
  SPACE.lastIndex = WORD.lastIndex = at;
  if (SPACE.test(text)) return [undefined, SPACE.lastIndex];
  if (WORD.test(text))
    return [{ kind: 'word', value: text.slice(at, WORD.lastIndex) }, WORD.lastIndex];
  return [{ kind: 'sign', value: first }, at + 1];
}

function readQuoted(text: string, start: number, quote: string): ReturnType<typeof readToken> {
  let at = start + 1;
  while (at < text.length && (text[at] !== quote || text[at + 1] === quote)) {
    at += text[at] === quote || (text[at] === '\\' && quote !== '`') ? 2 : 1;
  }
  if (at >= text.length) return [undefined, text.length];
  const escapes = quote === '`' ? /``/g : quote === '"' ? /\\([^])|""/g : /\\([^])|''/g;
  const value = text
    .slice(start + 1, at)
    .replace(escapes, (_, sign: unknown) =>
      typeof sign === 'string' ? (ESCAPES[sign] ?? sign) : quote,
    );
  return [{ kind: quote === '`' ? 'name' : 'text', value }, at + 1];
}
