import { Button, PasswordInput, Stack, Text } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { call } from '../api/client';
import { useTeams } from '../api/lists';
import { SIGN_IN } from '../api/session';
import type { Me } from '../api/types';
import { Dialog } from '../parts/Dialog';
import { FormDialog } from '../parts/FormDialog';
import { useForm } from '../parts/form';
import { Page, Panel } from '../parts/layout';
import { NewPassword } from '../sign-in/NewPassword';
import { KeysAtReset } from './KeysAtReset';
import { SecondFactor } from './SecondFactor';
import { ROLES } from './roles';

export function AccountPage({ me }: { me: Me }) {
  const [opened, { open, close }] = useDisclosure();
  const teams = useTeams().filter(({ id }) => me.team_ids.includes(id));
  return (
    <Page
      title="Account"
      actions={!SIGN_IN.noPasswords && <Button onClick={open}>Change password</Button>}
    >
      <Panel title={me.username ?? ''}>
        <Text size="sm">
          {ROLES[me.role].name}. {ROLES[me.role].may}.
          {teams.length > 0 && ` Teams: ${teams.map(({ name }) => name).join(', ')}.`}
        </Text>
        <Text size="sm" c="dimmed">
          An administrator can change your name, email address and role.
        </Text>
      </Panel>
      {!SIGN_IN.noPasswords && <SecondFactor isOn={me.second_factor === 'on'} />}
      {opened && <ChangePassword me={me} onClose={close} />}
    </Page>
  );
}

function ChangePassword({ me, onClose }: { me: Me; onClose: () => void }) {
  const form = useForm({
    initial: { current: '', password: '' },
    send: ({ values }) => call('/v2/me/password', { method: 'PUT', body: values }).then(() => true),
  });
  if (form.result)
    return (
      <Dialog title="Your password is changed" onClose={onClose}>
        <Stack>
          <Text size="sm">Your other sign-ins have ended.</Text>
          {me.user_id !== null && <KeysAtReset id={me.user_id} role={me.role} />}
        </Stack>
      </Dialog>
    );
  return (
    <FormDialog title="Change password" action="Save" form={form} onClose={onClose}>
      <PasswordInput
        label="Current password"
        autoComplete="current-password"
        required
        data-autofocus
        {...form.text('current')}
      />
      <NewPassword {...form.text('password')} />
    </FormDialog>
  );
}
