export { createBatcher } from './batcher';
export { DeadlineError, withDeadline } from './deadline';
export { lockFolder } from './folder-lock';
export { gather } from './gather';
export type { OnServe } from './on-serve';
export { replaceFile } from './replace-file';
