import { useEffect } from 'react';

let guard: ((event: PopStateEvent) => void) | undefined;
// Added before the router's own listener, so that it can keep a step from the router.
addEventListener('popstate', (event) => guard?.(event));

/** Whether leaving the page now would lose something. */
export const hasUnsaved = (): boolean => document.querySelector('[data-unsaved]') !== null;

/** Calls `leave` at Back. While something is unsaved, the page stays, and a reload asks first. */
export function useLeaving(isUnsaved: boolean, leave: () => void): void {
  useEffect(() => {
    const [state, address] = [history.state as unknown, location.href];
    guard = (event) => {
      if (isUnsaved) {
        event.stopImmediatePropagation();
        history.pushState(state, '', address);
      }
      leave();
    };
    const ask = (event: Event): void => event.preventDefault();
    if (isUnsaved) addEventListener('beforeunload', ask);
    return () => {
      guard = undefined;
      removeEventListener('beforeunload', ask);
    };
  });
}
