/** From the one that may do least. */
export const ROLES = ['member', 'viewer', 'editor', 'admin'] as const;
export type Role = (typeof ROLES)[number];
