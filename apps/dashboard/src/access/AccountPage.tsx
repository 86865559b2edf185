import { Button, Group, PasswordInput, Stack, Text } from '@mantine/core';
import { useDisclosure, useInputState } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { call } from '../api/client';
import type { Me } from '../api/types';
import { Dialog, FormDialog } from '../parts/dialogs';
import { Page, Panel } from '../parts/layout';
import { problemOf } from '../parts/states';
import { NewPassword } from '../sign-in/NewPassword';
import { KeysAtReset } from './KeysAtReset';
import { ROLES } from './roles';

export function AccountPage({ me }: { me: Me }) {
  const [opened, { open, close }] = useDisclosure();
  return (
    <Page title="Account" actions={<Button onClick={open}>Change password</Button>}>
      <Panel title={me.username ?? ''}>
        <Text size="sm">
          {ROLES[me.role].name}. {ROLES[me.role].may}.
        </Text>
        <Text size="sm" c="dimmed">
          An administrator can change your name, email address and role.
        </Text>
      </Panel>
      {opened && <ChangePassword me={me} onClose={close} />}
    </Page>
  );
}

function ChangePassword({ me, onClose }: { me: Me; onClose: () => void }) {
  const [current, setCurrent] = useInputState('');
  const [password, setPassword] = useInputState('');
  const save = useMutation({
    mutationFn: () => call('/v2/me/password', { method: 'PUT', body: { current, password } }),
  });
  if (save.isSuccess)
    return (
      <Dialog title="Your password is changed" onClose={onClose}>
        <Stack>
          <Text size="sm">Your other sign-ins have ended.</Text>
          {me.user_id !== null && <KeysAtReset id={me.user_id} role={me.role} />}
          <Group justify="flex-end">
            <Button variant="default" data-autofocus onClick={onClose}>
              Done
            </Button>
          </Group>
        </Stack>
      </Dialog>
    );
  return (
    <FormDialog
      title="Change password"
      action="Save"
      fields={['current', 'password']}
      save={save}
      onClose={onClose}
    >
      <PasswordInput
        label="Current password"
        autoComplete="current-password"
        required
        withAsterisk={false}
        data-autofocus
        value={current}
        onChange={setCurrent}
        error={problemOf(save.error, 'current')}
      />
      <NewPassword value={password} onChange={setPassword} error={save.error} />
    </FormDialog>
  );
}
