const times = <T>(count: number, make: (n: number) => T): T[] =>
  Array.from({ length: count }, (_, n) => make(n));

/** As many rules as a link may have, with addresses, languages and parameters at their limits. */
export const LONGEST_RULES = times(20, (rule) => ({
  url: `https://example.com/${rule}/`.padEnd(8192, 'x'),
  when: {
    languages: times(250, (n) => `eng${`-${String(n).padStart(8, 'x')}`.repeat(4)}`),
    query: Object.fromEntries(times(10, (n) => [String(n).padEnd(200, 'x'), 'y'.repeat(200)])),
  },
}));
