import { toKey } from '../../features/auth/keys.schemas';
import { KeysService } from '../../features/auth/keys.service';
import { AccountsRepository } from '../../features/sign-in/accounts.repository';
import { SignInService } from '../../features/sign-in/sign-in.service';
import { newUser, toUserView } from '../../features/users/users.schemas';
import { UsersService } from '../../features/users/users.service';
import { ADMINISTRATOR } from '../../platform/access/caller';
import { found } from '../../platform/errors/client-error';
import { parse } from '../../platform/input/fields';
import { MAX_ID } from '../../platform/input/list';
import { type Context, print, printable } from './context';
import { keyTable } from './keys.commands';
import { withApp } from './with-app';

export async function addUser(context: Context, fields: object): Promise<void> {
  const added = await withApp(context, async (app) => {
    const user = await app.get(UsersService).create(parse(newUser, fields));
    return { ...toUserView(user), invitation: await app.get(SignInService).invite(user.id) };
  });
  print(context, added, added.invitation.url);
}

export async function inviteUser(
  context: Context,
  login: string,
  revokeKeys: boolean,
): Promise<void> {
  const { invitation, keys } = await withApp(context, async (app) => {
    const { id } = found(await app.get(AccountsRepository).findByLogin(login), 'User');
    const made = await app.get(SignInService).invite(id);
    const service = app.get(KeysService);
    const held = await service.list(ADMINISTRATOR, { user_id: id, limit: MAX_ID - 1 });
    if (revokeKeys) await service.revokeAllOf(ADMINISTRATOR, id);
    return { invitation: made, keys: held.map(toKey) };
  });
  print(context, { ...invitation, keys, keys_revoked: revokeKeys }, invitation.url);
  if (context.json || keys.length === 0) return;
  const heading = revokeKeys
    ? 'These keys are revoked:'
    : 'These keys keep working after the reset. To end them, repeat this with --revoke-keys.';
  // Standard output holds only the link, for scripts to read.
  console.error([heading, ...keyTable(keys)].map(printable).join('\n'));
}

export async function lockOutUser(context: Context, login: string): Promise<void> {
  const { id, username } = await withApp(context, async (app) => {
    const user = found(await app.get(AccountsRepository).findByLogin(login), 'User');
    await app.get(SignInService).lockOut(ADMINISTRATOR, user.id);
    return user;
  });
  print(
    context,
    { locked_out: id },
    `${username} is locked out. "waypost user invite" lets them back in.`,
  );
}
