import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import pLimit from 'p-limit';

/** 16 MB a hash, so that a container can afford several at once; `p` makes up the time. */
const COST = { N: 2 ** 14, r: 8, p: 5 };
const PREFIX = 'scrypt:14:8:5';

/** Only this cost is read back, so that an imported hash cannot name a ruinous one. */
export const PASSWORD_HASH = new RegExp(`^${PREFIX}:([\\w-]{22}):([\\w-]{43})$`);

/** Takes as long to check as a real one, and matches nothing. */
export const NO_PASSWORD = `${PREFIX}:${'0'.repeat(22)}:${'0'.repeat(43)}`;

const queue = pLimit(1);

/** Passwords that were just found right. A crowd that opens one link then waits for one hash, not for one each. */
const proven = new Set<string>();
const PROVEN_MS = 10_000;
const PROOF_KEY = randomBytes(32);

export async function hashPassword(
  password: string,
  salt = randomBytes(16).toString('base64url'),
): Promise<string> {
  return `${PREFIX}:${salt}:${(await derive(password, salt)).toString('base64url')}`;
}

export async function verifyPassword(password: string, hash: string): Promise<boolean> {
  const [, salt, expected] = PASSWORD_HASH.exec(hash) ?? [];
  if (!salt || !expected) return false;
  const proof = createHmac('sha256', PROOF_KEY).update(`${hash} ${password}`).digest('base64');
  if (proven.has(proof)) return true;
  if (!timingSafeEqual(await derive(password, salt), Buffer.from(expected, 'base64url')))
    return false;
  proven.add(proof);
  setTimeout(() => proven.delete(proof), PROVEN_MS).unref();
  return true;
}

/** One at a time, as the same few threads also resolve the database's host name. */
function derive(password: string, salt: string): Promise<Buffer> {
  const work = (): Promise<Buffer> =>
    new Promise((resolve, reject) => {
      scrypt(password.normalize('NFC'), salt, 32, COST, (error, key) =>
        error ? reject(error) : resolve(key),
      );
    });
  return queue(work);
}
