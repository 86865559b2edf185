import { Checkbox, Text } from '@mantine/core';
import { call, patch, remove, withQuery } from '../api/client';
import { useApi } from '../api/queries';
import { SIGN_IN } from '../api/session';
import type { Invitation, Name, User } from '../api/types';
import { Confirm, FormDialog } from '../parts/FormDialog';
import { Secret } from '../parts/Secret';
import { useForm } from '../parts/form';
import { formatDate } from '../parts/format';
import { notify } from '../parts/states';
import { KeysAtReset } from './KeysAtReset';
import { OwnerField, requireOwner } from './OwnerField';

interface Props {
  user: User;
  onClose: () => void;
}

interface InviteProps extends Props {
  /** What has just happened to the account. */
  news?: string;
}

export function Invite({ user, news, onClose }: InviteProps) {
  const title = `Invite ${user.username}`;
  const form = useForm({
    initial: {},
    send: () => call<Invitation>(`/v2/users/${user.id}/invitation`, { method: 'POST' }),
  });
  return form.result ? (
    <Secret title={title} text={form.result.url} onClose={onClose}>
      Send this link to {user.email}. It works once, until {formatDate(form.result.expires_at)}.
      Changing their address or role cancels it.
    </Secret>
  ) : (
    <FormDialog title={title} action="Make an invitation" form={form} onClose={onClose}>
      {news && <Text size="sm">{news}</Text>}
      <Text size="sm">
        You get a link to send to them, with which they choose a password. People who use single
        sign-on need none.
      </Text>
      {!news && (
        <>
          <Text size="sm">
            It replaces any earlier invitation. Any sign-ins and password that they have keep
            working until the link is used. If someone else may have got in, use "Lock out" instead.
          </Text>
          <KeysAtReset id={user.id} role={user.role} />
        </>
      )}
    </FormDialog>
  );
}

export function Switch({ user: { id, username, disabled }, onClose }: Props) {
  const action = disabled ? 'Enable' : 'Disable';
  return (
    <Confirm
      title={`${action} ${username}?`}
      action={action}
      send={() => patch(`/v2/users/${id}`, { disabled: !disabled })}
      onClose={onClose}
    >
      {disabled
        ? 'Their password and keys work again.'
        : 'Their sign-ins and invitation end at once, and so do invitations that they made. Their password and keys stop until you enable them again. Their links keep working.'}
    </Confirm>
  );
}

export function ResetSecondFactor({ user, onClose }: Props) {
  const send = () => remove(`/v2/users/${user.id}/second-factor`);
  return (
    <Confirm
      title={`Reset the second factor of ${user.username}?`}
      action="Reset"
      send={send}
      onClose={onClose}
    >
      Their password alone then lets them in, and they can set up a new phone. Make sure that it is
      really they who asked.
    </Confirm>
  );
}

export function ResetSingleSignOn({ user, onClose }: Props) {
  const send = () => remove(`/v2/users/${user.id}/single-sign-on`);
  return (
    <Confirm
      title={`Reset the single sign-on of ${user.username}?`}
      action="Reset"
      send={send}
      onClose={onClose}
    >
      Their sign-ins end, and they lose the role and the teams that the provider’s groups gave them,
      until they sign in there again. Whoever next comes from the provider with the address{' '}
      {user.email} gets this account.
    </Confirm>
  );
}

export function DeleteUser({ user, onClose }: Props) {
  // v1's list has the archived ones too.
  const hasLinks = useApi<unknown[]>(`/v1/urls?user_id=${user.id}&per_page=1`).data?.length === 1;
  const form = useForm({
    initial: { give_links_to: undefined as Name | undefined, erase: false },
    send: ({ values }) => {
      const give_links_to = hasLinks
        ? String(requireOwner(values.give_links_to, 'give_links_to'))
        : null;
      return remove(
        withQuery(`/v2/users/${user.id}`, { give_links_to, erase: values.erase ? 'true' : null }),
      );
    },
    onSaved: () => {
      notify(`${user.username} is deleted.`);
      onClose();
    },
  });
  const mayReturn =
    SIGN_IN.provider !== undefined &&
    'If single sign-on admits their email domain, it gives them a new account at their next sign-in. To keep them out, disable them instead.';
  return (
    <FormDialog
      title={`Delete ${user.username}?`}
      action="Delete"
      dangerous
      warning={mayReturn}
      form={form}
      onClose={onClose}
    >
      <Text size="sm">
        Their sign-ins, keys and reports, and invitations that they made, go with them. This cannot
        be undone; disabling can.
        {hasLinks && ' Their links keep working, and need a new owner.'}
      </Text>
      {hasLinks && (
        <OwnerField
          except={user.id}
          value={form.values.give_links_to}
          onChange={(give_links_to) => form.change({ give_links_to })}
          error={form.problemAt('give_links_to')}
        />
      )}
      <Checkbox
        label="Also erase their name and address from links’ history and the audit log"
        {...form.tick('erase')}
      />
    </FormDialog>
  );
}
