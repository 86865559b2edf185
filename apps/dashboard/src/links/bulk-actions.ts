import type { BulkRequest } from '../api/types';

export type BulkAction = BulkRequest['action'];

export const BULK_LABELS: Record<BulkAction, string> = {
  tag: 'Add tags',
  untag: 'Remove tags',
  give: 'Change owner',
  activate: 'Activate',
  deactivate: 'Deactivate',
  delete: 'Delete',
};
