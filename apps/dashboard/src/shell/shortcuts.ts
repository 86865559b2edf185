import { useWindowEvent } from '@mantine/hooks';
import { useRef } from 'react';
import { flushSync } from 'react-dom';
import { useLocation, useNavigate } from 'react-router';
import { lastList } from '../links/last-list';
import { isDialogOpen } from '../parts/Dialog';

/** Whether a key or a paste is meant for a field. */
export const isTyping = (): boolean =>
  document.activeElement?.matches('input:not([type=checkbox]), textarea, select') ?? false;

/** The id of the element in the list of links that a key leads to. */
function targetOf({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): string | undefined {
  if (ctrlKey || metaKey) return key === 'k' ? 'search' : undefined;
  if (altKey || isTyping()) return undefined;
  return key === '/' ? 'search' : ['n', 'N'].includes(key) ? 'new-link' : undefined;
}

export function useShortcuts(): void {
  const [navigate, { pathname }] = [useNavigate(), useLocation()];
  const last = useRef<string>(undefined);
  useWindowEvent('pointerdown', () => (last.current = undefined));
  useWindowEvent('keydown', (event) => {
    if (event.key === 'Shift') return;
    // A second slash is meant as the first was, though the search has the focus by then.
    const id = event.key === '/' && last.current === 'search' ? 'search' : targetOf(event);
    last.current = isDialogOpen() ? undefined : id;
    if (!id || isDialogOpen()) return;
    event.preventDefault();
    // At once, as the next key may be on its way.
    if (pathname !== '/') flushSync(() => void navigate(lastList()));
    const target = document.getElementById(id);
    target?.focus();
    if (target instanceof HTMLInputElement) target.select();
    else flushSync(() => target?.click());
  });
}
