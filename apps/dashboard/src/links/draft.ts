import type { Link, LinkChanges, Rule } from '../api/types';
import { differences } from '../parts/differences';
import { completeAddress, fromLocalInput, hasPassed, toLocalInput } from '../parts/format';
import { type Campaign, campaignOf, readParameter, withCampaign, writeParameter } from './utm';

/** `key` follows a rule as it moves. */
export type DraftRule = Rule & { key: number };

/** A link as its form holds it. */
export interface Draft {
  original_url: string;
  short_code: string;
  /** Empty for the default one. */
  domain: string;
  title: string;
  /** Empty for none. */
  team_id: string;
  tags: string[];
  /** Outlives the destination that it came with. Whatever an address lacks of it is added on saving. */
  campaign: Campaign;
  starts_at: string;
  expires_at: string;
  max_visits: string;
  confirm: boolean;
  /** Empty leaves the password as it is, and null removes it. */
  password: string | null;
  rules: DraftRule[];
  redirect_status: string;
  forward_query: boolean;
  forward_path: boolean;
  aliases: string[];
}

export function draftOf(link?: Link): Draft {
  return {
    original_url: link?.original_url ?? '',
    short_code: link?.short_code ?? '',
    domain: '',
    title: link?.title ?? '',
    team_id: link?.team_id?.toString() ?? '',
    tags: link?.tags ?? [],
    campaign: campaignOf(link?.original_url ?? ''),
    starts_at: link?.starts_at ? toLocalInput(link.starts_at) : '',
    expires_at: link?.expires_at ? toLocalInput(link.expires_at) : '',
    max_visits: link?.max_visits?.toString() ?? '',
    confirm: link?.confirm ?? false,
    password: '',
    rules: (link?.rules ?? []).map((rule, key) => ({ ...rule, key })),
    redirect_status: String(link?.redirect_status ?? 302),
    forward_query: link?.forward_query ?? false,
    forward_path: link?.forward_path ?? false,
    aliases: link?.aliases ?? [],
  };
}

/** A new link like this one. Its codes are its own, and its password cannot be read. */
export function copyOf(link: Link, isOnDefaultDomain: boolean): Draft {
  return {
    ...draftOf(link),
    short_code: '',
    aliases: [],
    domain: isOnDefaultDomain ? '' : link.domain,
  };
}

/** Typing the placeholder says what is meant. */
export function changeDestination(draft: Draft, original_url: string): Partial<Draft> {
  const gainsPath = original_url.includes('{path}') && !draft.original_url.includes('{path}');
  return { original_url, forward_path: draft.forward_path || gainsPath };
}

export const asCode = (typed: string): string => typed.trim().replace(/^\//, '');

/** What the destination itself says comes first. */
export const campaignIn = (draft: Draft): Campaign => ({
  ...draft.campaign,
  ...campaignOf(draft.original_url.trim()),
});

/** An address that has the old value gets the new one in its place. A rule with one of its own keeps that. */
export function changeCampaign(draft: Draft, name: keyof Campaign, value: string): Partial<Draft> {
  const old = campaignIn(draft)[name];
  const follow = (address: string): string =>
    old && readParameter(address.trim(), name) === old
      ? writeParameter(address.trim(), name, value)
      : address;
  return {
    campaign: { ...campaignIn(draft), [name]: value || undefined },
    original_url: follow(draft.original_url),
    rules: draft.rules.map((rule) => ({ ...rule, url: follow(rule.url) })),
  };
}

export function bodyOf(draft: Draft) {
  const campaign = campaignIn(draft);
  const complete = (typed: string): string => withCampaign(completeAddress(typed), campaign);
  return {
    ...draft,
    campaign: undefined,
    team_id: Number(draft.team_id) || null,
    original_url: complete(draft.original_url),
    short_code: asCode(draft.short_code),
    aliases: draft.aliases.map(asCode).filter((alias) => alias !== asCode(draft.short_code)),
    starts_at: fromLocalInput(draft.starts_at, 'start'),
    expires_at: fromLocalInput(draft.expires_at, 'end'),
    max_visits: draft.max_visits === '' ? null : Number(draft.max_visits),
    redirect_status: Number(draft.redirect_status) as Link['redirect_status'],
    rules: draft.rules.map(({ when, url }) => ({ when, url: complete(url) })),
  };
}

/** Only what was edited, so that saving neither rounds a time nor undoes someone else's change. */
export const changesOf = (draft: Draft, before: Draft): LinkChanges =>
  differences(bodyOf(draft), bodyOf(before));

/** Whom these changes would keep from following the link. */
export function harmOf(changes: LinkChanges, clicks: number, before = draftOf()): string | false {
  const { expires_at, max_visits, aliases, short_code } = changes;
  const dropped = before.aliases.filter(
    (alias) => aliases && !aliases.includes(alias) && alias !== short_code,
  );
  if (dropped.length > 0)
    return `/${dropped.join(', /')} will stop working, also where it is printed.`;
  if (hasPassed(expires_at))
    return 'The end has passed already, so nobody will be able to follow this link.';
  return (
    (max_visits ?? 0) > 0 &&
    clicks >= (max_visits ?? 0) &&
    'The link has had that many clicks already, so nobody will be able to follow it.'
  );
}
