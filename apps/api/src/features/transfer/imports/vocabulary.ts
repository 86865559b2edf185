import { headingOf } from '@waypost/tables';

/**
 * For each field, the headings that may name it, the likeliest first, in the form that `headingOf`
 * gives. Exact names are tried before any pattern, and patterns in the order of their fields.
 */
export type Vocabulary = Record<string, (string | RegExp)[]>;

export interface Meaning {
  field: string;
  /** Lower is likelier. */
  rank: number;
}

/** Objects of a JSON entry that only group its own fields. */
const WRAPPER =
  /^(meta|metadata|attributes|data|link|options|settings|fields|properties|restrictions|redirect)\./i;
const REMEMBERED_HEADINGS = 2000;

export function meaningsIn(vocabulary: Vocabulary): (heading: string) => Meaning | undefined {
  const all = Object.entries(vocabulary).flatMap(([field, names]) =>
    names.map((name, rank) => ({ name, meaning: { field, rank } })),
  );
  const exact = new Map(all.toReversed().map(({ name, meaning }) => [name, meaning]));
  const patterns = all.filter(({ name }) => name instanceof RegExp);
  const remembered = new Map<string, Meaning | undefined>();
  return (written) => {
    const heading = written.slice(0, 200);
    if (!remembered.has(heading)) {
      if (remembered.size === REMEMBERED_HEADINGS) remembered.clear();
      const plain = headingOf(heading.replace(WRAPPER, ''));
      remembered.set(
        heading,
        exact.get(plain) ?? patterns.find(({ name }) => (name as RegExp).test(plain))?.meaning,
      );
    }
    return remembered.get(heading);
  };
}
