import type { User } from '../api/types';

export const ROLES: Record<User['role'], { name: string; may: string }> = {
  member: {
    name: 'Member',
    may: 'Sees and changes their own links, and those of any team that they are in',
  },
  viewer: { name: 'Viewer', may: 'Sees every link, and changes none' },
  editor: { name: 'Editor', may: 'Sees and changes every link' },
  admin: { name: 'Administrator', may: 'Does everything' },
};
