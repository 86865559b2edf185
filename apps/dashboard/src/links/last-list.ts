const STORED = 'waypost-list';

export const rememberList = (search: string): void => sessionStorage.setItem(STORED, search);

/** The route of the list as this tab last showed it. */
export const lastList = (): string => `/${sessionStorage.getItem(STORED) ?? ''}`;
