import type { Dialect, Row, Source } from '@waypost/tables';

/** A server's configuration with a redirect on each line. */
interface Syntax {
  name: string;
  /** With the groups `from`, `to`, `status` and `conditions`. A `pattern` stands in for `from`. */
  rules: RegExp[];
  /** A line that must not pass in silence if it is no rule. */
  redirects: RegExp;
  /** A line that puts a condition on the next rule. */
  condition?: RegExp;
}

const SYNTAXES: Syntax[] = [
  {
    name: 'apache',
    rules: [
      /^Redirect\s*(?<status>\d{3}|permanent|temp|seeother|gone)?\s+(?<from>\/\S*)(\s+(?<to>\S+))?$/i,
      /^RedirectMatch\s+((?<status>\d{3}|[a-z]+)\s+)?(?<pattern>\S+)\s+(?<to>\S+)$/i,
      /^RewriteRule\s+(?<pattern>\S+)\s+(?<to>https?:\S+)(\s+\[(\S*?R(edirect)?=(?<status>\w+))?\S*\])?$/i,
    ],
    redirects: /^(Redirect|RewriteRule)/i,
    condition: /^RewriteCond/i,
  },
  {
    name: 'nginx',
    rules: [
      /^((?<from>\/\S*)|~\*?(?<pattern>\S+))\s+(?<to>(https?:|\/)\S*?)\s*;$/,
      /^rewrite\s+(?<pattern>\S+)\s+(?<to>\S+?)\??(\s+(?<status>permanent|redirect))?\s*;$/,
      /^location\s+(=\s*)?(?<from>\/\S*)\s*\{\s*return\s+(?<status>\d{3})\s+(?<to>\S+?)\s*;\s*\}$/,
    ],
    redirects: /https?:|^(rewrite|return|[/~])/,
  },
  {
    name: 'caddy',
    rules: [/^redir\s+(?<from>\/\S*)\s+(?<to>\S+)(\s+(?<status>\w+))?$/],
    redirects: /^redir\s/,
  },
  {
    name: 'netlify',
    rules: [
      /^(?<from>\/[^\s,;]*(?=\s)|https?:\/\/[^\s,;]+(?= ))\s+(?<query>([^\s/:]+=\S+\s+)+)?(?<to>(\/|https?:\/\/)\S*)(\s+(?<status>\d{3})!?)?(\s+(?<conditions>.*))?$/,
    ],
    redirects: /./,
  },
];

const STATUSES = new Map(
  Object.entries({
    permanent: '301',
    temp: '302',
    temporary: '302',
    redirect: '302',
    seeother: '303',
    gone: '410',
  }),
);
const LONGEST_RULE = 10_000;

/** Without its comment, and the quotation marks around its words. */
const bare = (line: string): string =>
  line
    .slice(0, LONGEST_RULE)
    .replace(/(^|\s)#.*/, '')
    .replace(/(?<=^|\s)(["'])(\S*?)\1(?=[\s;]|$)/g, '$2')
    .trim();

const ruleIn = (line: string, { rules }: Syntax): Record<string, string | undefined> | undefined =>
  rules.map((rule) => rule.exec(line)?.groups).find(Boolean);

function dialectOf(syntax: Syntax): Dialect {
  return {
    recognises(start) {
      const lines = start
        .split(/[\r\n]+/, 500)
        .map(bare)
        .filter((line) => syntax.redirects.test(line));
      const rules = lines.filter((line) => ruleIn(line, syntax));
      // Netlify's lines have no word of their own, so a first line of another kind is a header.
      return (
        rules.length > lines.length / 2 && (syntax.name !== 'netlify' || lines[0] === rules[0])
      );
    },
    read: (text) => ({
      kind: syntax.name,
      headings: ['from', 'to', 'redirect status', 'conditions'],
      leftOut: [],
      rows: () => readRules(text, syntax),
    }),
  };
}

async function* readRules(text: Source<string>, syntax: Syntax): AsyncIterable<Row[]> {
  let [rest, line, condition] = ['', 0, ''];
  const rowOf = (written: string): Row | [] => {
    line++;
    const rule = written && bare(written);
    if (syntax.condition?.test(rule)) condition = rule;
    if (!syntax.redirects.test(rule)) return [];
    const row = toRow(
      line,
      written.length > LONGEST_RULE ? undefined : ruleIn(rule, syntax),
      condition,
    );
    condition = '';
    return row;
  };
  for await (const piece of text()) {
    // A carriage return at the end may be half of a line break.
    const lines = (rest + piece).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop()?.slice(0, LONGEST_RULE + 1) ?? '';
    yield lines.flatMap(rowOf);
  }
  yield [rest].flatMap(rowOf);
}

/** The one path that a regular expression such as `^/jobs/?$` matches, if there is only one. */
function pathOf(pattern: string): string | undefined {
  const [, path] = /^\^(?:\/\??)?((?:[^\\^$*+?()[\]{}|]|\\\W)*?)(?:\/\?)?\$$/.exec(pattern) ?? [];
  return path && `/${path.replace(/\\(.)/g, '$1')}`;
}

function toRow(line: number, rule: ReturnType<typeof ruleIn>, condition: string): Row {
  if (!rule)
    return { line, values: [], problem: 'The line is no redirect from one path to one address' };
  const {
    pattern = '',
    from = pathOf(pattern),
    to = '',
    conditions = condition,
    status: word = '',
  } = rule;
  const status = STATUSES.get(word.toLowerCase()) ?? word;
  const values = [from ?? pattern, to, status, conditions];
  if (
    from === undefined ||
    rule.query ||
    /\*|\/:/.test(from) ||
    /\$(\d|request_uri|is_args|args)|%\{|\{uri\}/.test(to)
  )
    return {
      line,
      values,
      problem:
        'The rule has a wildcard, a placeholder or a query, where a short link needs one fixed path',
    };
  return /^(3|$)/.test(status)
    ? { line, values }
    : { line, values, problem: `The rule answers ${status}, which is no redirect` };
}

export const REDIRECT_RULES = SYNTAXES.map(dialectOf);
