export const KINDS = ['users', 'urls', 'events', 'clicks'] as const;
export type Kind = (typeof KINDS)[number];

/** The kinds whose rows may bring their ids. Each has a table of its name. */
export type KindWithIds = Exclude<Kind, 'clicks'>;
