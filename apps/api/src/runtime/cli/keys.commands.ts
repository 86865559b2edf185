import { type Key, newKey, toKey } from '../../features/users/keys/keys.schemas';
import { KeysService } from '../../features/users/keys/keys.service';
import { COMMAND_LINE } from '../../platform/access/caller';
import { parse } from '../../platform/input/fields';
import { MAX_ID } from '../../platform/input/list';
import { type Context, print } from './context';
import { withApp } from './with-app';

export interface KeyOptions {
  user?: number;
  access?: string;
  expires?: string;
}

export async function createKey(
  context: Context,
  name: string,
  { user, access, expires }: KeyOptions,
): Promise<void> {
  const created = await withApp(context, (app) =>
    app.get(KeysService).create(
      COMMAND_LINE,
      parse(newKey, {
        name,
        user_id: user,
        admin: user === undefined,
        access,
        expires_at: expires,
      }),
    ),
  );
  print(context, created, created.key);
}

export async function listKeys(context: Context): Promise<void> {
  const rows = await withApp(context, (app) =>
    app.get(KeysService).list(COMMAND_LINE, { limit: MAX_ID - 1 }),
  );
  const keys = rows.map(toKey);
  print(context, keys, ...keyTable(keys));
}

export function keyTable(keys: Key[]): string[] {
  const line = (id: string, owner: string, created: string, name: string): string =>
    `${id.padEnd(6)} ${owner.padEnd(14)} ${created.padEnd(11)} ${name}`;
  const lines = keys.map(({ id, user_id, created_at, name }) =>
    line(
      String(id),
      user_id === null ? 'administrator' : `user ${user_id}`,
      created_at.slice(0, 10),
      name,
    ),
  );
  return [line('ID', 'FOR', 'MADE', 'NAME'), ...lines];
}

export async function revokeKey(context: Context, id: number): Promise<void> {
  await withApp(context, (app) => app.get(KeysService).revoke(COMMAND_LINE, id));
  print(context, { revoked: id }, `Key ${id} is revoked.`);
}
