import { useRef } from 'react';
import { ApiError, call, remove } from './client';
import type { List } from './types';

// `randomUUID` is missing over plain HTTP.
const newKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

/** Posts with one Idempotency-Key for as long as the form is open, so that two tries make one link. */
export function useCreateOnce<Made>(path: string): (body: object) => Promise<Made> {
  const key = useRef<string>(undefined);
  return (body) => {
    key.current ??= newKey();
    const headers = { 'Idempotency-Key': key.current };
    return call<Made>(path, { method: 'POST', body, headers }).catch((error: unknown) => {
      if (!(error instanceof ApiError && error.code === 'idempotency_conflict')) throw error;
      key.current = undefined;
      throw new Error(
        'Your first try was saved after all, without your latest changes. You can edit it in the list, or press the button again to make a second one.',
      );
    });
  };
}

/**
 * The same for what comes with a secret, which a repeat could not be given. Whatever a try with no
 * answer has made is useless without its secret, so the next try deletes that first.
 */
export function useCreateAfresh<Made extends { id: number }>(path: string) {
  const isLeftOver = useRef<(item: Made) => boolean>(undefined);
  /** `isAlike` tells what this body makes from what a colleague may make meanwhile. */
  return async (body: object, isAlike: (item: Made) => boolean): Promise<Made> => {
    const { items } = await call<List<Made>>(path);
    const left = items.find((item) => isLeftOver.current?.(item));
    if (left) await remove(`${path}/${left.id}`);
    const newest = Math.max(0, ...items.map(({ id }) => id));
    isLeftOver.current = (item) => item.id > newest && isAlike(item);
    return call<Made>(path, { method: 'POST', body }).catch((error: unknown) => {
      const isRefusal = error instanceof ApiError && error.status >= 400 && error.status < 500;
      if (isRefusal) isLeftOver.current = undefined;
      throw error;
    });
  };
}
