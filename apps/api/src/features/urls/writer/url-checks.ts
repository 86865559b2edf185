import type { Caller } from '../../../platform/access/caller';
import { mayActFor, mayHandOver, mayManage, mayUseTeam } from '../../../platform/access/policy';
import type { Owned } from '../../../platform/access/reach';
import { settingsProblem } from '../../../platform/addresses/destination';
import { templateProblem } from '../../../platform/addresses/template';
import { ClientError, invalid, notFound } from '../../../platform/errors/client-error';
import type { Settings } from '../../../platform/settings/settings';
import type { Domain } from '../../domains/domains.schemas';
import { isReserved } from '../codes/short-code';
import { MOST_ALIASES } from '../url-fields';
import type { Url } from '../url.entity';
import { addressesOf } from './loops';

type Fields = Partial<Url>;

export function checkManaged(caller: Caller, url: Owned): void {
  if (!mayManage(caller, url)) throw notFound('URL');
}

/** Whether the caller may give a link this owner and this team. A client may send back what it has read. */
export function checkHolders(caller: Caller, { user_id, team_id }: Fields, before?: Fields): void {
  if (user_id !== undefined && user_id !== before?.user_id) {
    if (!mayActFor(caller, user_id))
      throw new ClientError(
        'forbidden',
        'Only an editor or an administrator may give a link to someone else',
      );
    // A member may change their team's links, but not take them.
    if (before && !mayHandOver(caller))
      throw new ClientError(
        'forbidden',
        "Only an editor or an administrator may change a link's owner",
      );
  }
  if (typeof team_id === 'number' && team_id !== before?.team_id && !mayUseTeam(caller, team_id))
    throw new ClientError('forbidden', 'You can put a link only in a team of your own', {
      team_id: 'must be one of your own',
    });
}

export function checkActivity({
  archived,
  is_active,
}: {
  archived?: boolean | null;
  is_active?: boolean | null;
}): void {
  if (archived && is_active)
    throw invalid({ archived: 'cannot be set on a link that is to be active' });
}

/** What a schema cannot check, as it depends on a setting or on the whole link, as that will be after `changes`. */
export function checkLink(
  link: Fields,
  changes: Fields,
  { is_default }: Domain,
  settings: Settings,
): void {
  for (const { address, blame } of addressesOf(changes)) {
    const problem = settingsProblem(address, settings);
    if (problem) throw blame(problem);
  }
  if (changes.short_code && isReserved(changes.short_code, is_default))
    throw invalid({ short_code: 'is reserved' });
  for (const alias of changes.aliases ?? []) {
    if (isReserved(alias, is_default))
      throw invalid({ aliases: `has "${alias}", which is reserved` });
    if (alias === link.short_code)
      throw invalid({ aliases: `has "${alias}", which is the link's own code` });
  }
  if ((changes.aliases?.length ?? 0) > MOST_ALIASES)
    throw invalid({ aliases: `would be more than ${MOST_ALIASES}` });
  if (link.starts_at && link.expires_at && link.starts_at >= link.expires_at)
    throw invalid({ expires_at: 'must be after starts_at' });
  for (const { address, blame } of addressesOf(changes.forward_path ? link : changes)) {
    const problem = templateProblem(address, '{path}');
    if (problem) throw blame(problem);
  }
}

/** A code that a link has, or that would take visitors from a link. The answer does not tell which. */
export class CodeTaken extends ClientError {
  /** @param field where the code was asked for */
  constructor(
    readonly taken: string,
    field: 'short_code' | 'aliases' | 'forward_path',
  ) {
    const [message, problem] = {
      short_code: ['This short code is already taken', 'is already taken'] as const,
      aliases: [
        `The alias "${taken}" is already taken`,
        `has "${taken}", which is already taken`,
      ] as const,
      forward_path: [
        `The paths under "${taken}" are already taken`,
        `cannot be set, as the paths under "${taken}" are already taken`,
      ] as const,
    }[field];
    super('taken', message, { [field]: problem });
  }
}

export const codeTaken = (code: string, { short_code }: { short_code?: string }): CodeTaken =>
  new CodeTaken(code, code === short_code ? 'short_code' : 'aliases');

/** Runs a check, and gives the client's error in place of throwing it. */
export function refusalOf(check: () => void): ClientError | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return asRefusal(error);
  }
}

export function asRefusal(error: unknown): ClientError {
  if (error instanceof ClientError) return error;
  throw error;
}
