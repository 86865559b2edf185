export const KINDS = ['users', 'urls', 'events', 'clicks'] as const;
export type Kind = (typeof KINDS)[number];

/** The kinds that have a table of their name, and whose rows may bring their ids. */
export type Table = Exclude<Kind, 'clicks'>;
