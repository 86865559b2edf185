import { useQuery } from '@tanstack/react-query';
import { notifyFailure } from '../parts/states';
import { ApiError, call } from './client';
import { ME, queries } from './queries';
import type { Link, Me } from './types';

/** Where release 0.1.0 kept the key. */
const STORED = 'waypost-key';

const described = document.querySelector<HTMLMetaElement>('meta[name=sign-in]')?.content ?? '';
/** `off` if AUTH is off; `provider` is where single sign-on starts. */
export const SIGN_IN = (
  described.startsWith('%') ? JSON.parse(decodeURIComponent(described)) : {}
) as {
  off?: boolean;
  provider?: string;
  noPasswords?: boolean;
};

let pendingKey: string | null = null;

/** Takes the key of a `#key=…` link out of the address bar and the history. */
export function takeKey(): void {
  const linked = /^#key=([\x21-\x7e]+)$/.exec(location.hash)?.[1];
  if (linked) history.replaceState(null, '', location.pathname);
  pendingKey = linked ?? localStorage.getItem(STORED);
  // The link may also be pasted into a tab that already shows the dashboard.
  addEventListener('popstate', (event) => {
    if (!location.hash.startsWith('#key=')) return;
    event.stopImmediatePropagation();
    location.reload();
  });
}

export const signIn = (body: object) => call<Me>('/v2/session', { method: 'POST', body });

/** Single sign-on comes back to the home page, so the page that was asked for waits here. */
const WANTED = 'waypost-wanted';

const wantedRoute = (): string =>
  location.hash.startsWith('#/?problem') ? (sessionStorage.getItem(WANTED) ?? '') : location.hash;

export function rememberRoute(): void {
  sessionStorage.setItem(WANTED, wantedRoute());
}

export function returnToRoute(): void {
  if (location.hash.startsWith('#/?problem')) return;
  const wanted = sessionStorage.getItem(WANTED);
  sessionStorage.removeItem(WANTED);
  if (wanted && !location.hash) history.replaceState(null, '', location.pathname + wanted);
}

/** Loading the page again leaves nothing of the previous person's data in memory. */
export function restart(route = wantedRoute()): void {
  history.replaceState(null, '', location.pathname + route);
  if (route === '') sessionStorage.clear();
  location.reload();
}

/** Trades a pending key for a cookie. The key is kept until the server has judged it. */
async function whoAmI(): Promise<Me> {
  if (pendingKey === null || SIGN_IN.off) return call<Me>(ME);
  const forget = (): void => {
    pendingKey = null;
    localStorage.removeItem(STORED);
  };
  try {
    const me = await signIn({ key: pendingKey });
    forget();
    return me;
  } catch (error) {
    if (!(error instanceof ApiError && [401, 403, 422].includes(error.status))) throw error;
    forget();
    throw new ApiError(401, error.message);
  }
}

export const useMeQuery = () =>
  useQuery({ queryKey: [ME], queryFn: whoAmI, refetchInterval: 30_000 });

/** For pages, which are drawn only once it is known. The server decides; this only hides buttons. */
export const signedIn = () => queries.getQueryData<Me>([ME]);
const role = () => signedIn()?.role;
export const mayChange = (): boolean => role() !== 'viewer';
export const seesAll = (): boolean => role() !== 'member';
export const mayHandOver = (): boolean => role() === 'editor' || role() === 'admin';

/** A member also sees the links of a shared domain, which they may not change. */
export const mayManage = ({ user_id, team_id }: Link): boolean =>
  seesAll()
    ? mayChange()
    : user_id === signedIn()?.user_id || signedIn()?.team_ids.includes(team_id ?? 0) === true;

/** The team that a new link starts in, as a form holds it. */
export const usualTeam = (): string =>
  signedIn()?.team_ids.length === 1 ? String(signedIn()?.team_ids[0]) : '';

export function signOut(): void {
  call('/v2/session', { method: 'DELETE' }).then(() => restart(''), notifyFailure);
}
