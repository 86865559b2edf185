import { useLayoutEffect, useRef } from 'react';
import { NavigationType, useLocation, useNavigationType, useSearchParams } from 'react-router';

/** The cursor of each page before this one. The API's cursors only lead forward. */
export const AFTER = 'after';

/** Search, filters, order and page are in the address, so that Back, a reload and a colleague find them. */
export function useView() {
  const [parameters, setParameters] = useSearchParams();
  /** An empty value removes the parameter. Any change leads to the first page, unless it names another. */
  const change = (changes: Record<string, string | string[]>, { replace = false } = {}): void => {
    // From the address itself, as a search that was waiting may have changed it since the last render.
    const next = new URLSearchParams(location.hash.replace(/^[^?]*/, ''));
    next.delete(AFTER);
    for (const [name, values] of Object.entries(changes)) {
      next.delete(name);
      for (const value of [values].flat().filter(Boolean)) next.append(name, value);
    }
    setParameters(next, { replace });
  };
  return { parameters, change };
}

export interface Filter {
  value: string;
  onChange: (value: string, options?: { replace: boolean }) => void;
}

export function useFilter(name: string, fallback = ''): Filter {
  const { parameters, change } = useView();
  return {
    value: parameters.get(name) ?? fallback,
    onChange: (value, options) => change({ [name]: value === fallback ? '' : value }, options),
  };
}

/** The state for a link or a step that leads back to a page, and so to the place on it. */
export const RETURNING = 'returning';

/** Back and a reload return to how far the page was scrolled. Another page opens at its top. */
export function useScrollPlace(): void {
  const [location, type] = [useLocation(), useNavigationType()];
  const shown = useRef(location.pathname);
  useLayoutEffect(() => {
    const { pathname, search } = location;
    history.scrollRestoration = 'manual';
    const name = `waypost-place ${pathname}${search}`;
    const isNewPage = shown.current !== pathname;
    shown.current = pathname;
    const stored = Number(sessionStorage.getItem(name));
    const isBack = type === NavigationType.Pop || location.state === RETURNING;
    let wanted = isBack ? stored : isNewPage ? 0 : undefined;
    // The page may grow several times before that place exists.
    const seek = (): void => {
      if (wanted === undefined) return;
      scrollTo(0, wanted);
      if (scrollY >= wanted - 1) wanted = undefined;
    };
    const growth = new ResizeObserver(seek);
    seek();
    growth.observe(document.body);
    const listening = new AbortController();
    const on = (event: string, listener: () => void): void =>
      addEventListener(event, listener, { signal: listening.signal, passive: true });
    for (const event of ['wheel', 'pointerdown', 'keydown']) on(event, () => (wanted = undefined));
    const remember = (): void =>
      sessionStorage.setItem(name, String(wanted ?? Math.round(scrollY)));
    remember();
    on('scroll', remember);
    return () => {
      growth.disconnect();
      listening.abort();
    };
  }, [location, type]);
}
