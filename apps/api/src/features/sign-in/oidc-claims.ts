import { userNames } from '../users/users.schemas';
import { OidcRefusal } from './oidc-refusal';

/** Those of an ID token, or of the userinfo endpoint. */
type Claims = Record<string, unknown>;

const YES: unknown[] = [true, 'true', 1, '1'];

/** Entra ID has a claim of its own for this. */
const verdictIn = (claims: Claims): unknown =>
  claims.email_verified ?? claims.xms_edov ?? undefined;

/** Whether the claims give an address, and say if it is verified. */
export const tellOfEmail = (claims: Claims): boolean =>
  claims.email !== undefined && verdictIn(claims) !== undefined;

/** The address and its proof must come together, or the proof could be of another address. */
export function verifiedEmailIn(claims: Claims): string {
  const email = userNames.shape.email.safeParse(claims.email).data;
  if (!email || email !== claims.email)
    throw new OidcRefusal('unverified', 'The provider sent no valid email address');
  const verdict = verdictIn(claims);
  if (YES.includes(verdict)) return email;
  const said =
    verdict === undefined ? 'neither email_verified nor xms_edov' : JSON.stringify(verdict);
  throw new OidcRefusal('unverified', `${email} is not verified: the provider sent ${said}`);
}
