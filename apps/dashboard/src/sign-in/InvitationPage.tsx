import { Button, Stack } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { useState } from 'react';
import { KeysAtReset, keysPath } from '../access/KeysAtReset';
import { call } from '../api/client';
import { restart } from '../api/session';
import type { Key, List, Me, User } from '../api/types';
import { Failure } from '../parts/states';
import { Gate, SignInForm } from './Gate';
import { NewPassword } from './NewPassword';

export function InvitationPage({ token }: { token: string }) {
  const [password, setPassword] = useInputState('');
  const [holder, setHolder] = useState<Pick<User, 'id' | 'role'>>();
  const goOn = (): void => restart('');
  const offerKeys = async ({ user_id: id, role }: Me): Promise<void> => {
    if (id === null) return goOn();
    // The invitation is used up, so a failure here must not lead back to its form.
    const keys = await call<List<Key>>(keysPath(id)).catch(() => undefined);
    if (keys?.items.length === 0 && role !== 'admin') goOn();
    else setHolder({ id, role });
  };
  if (holder)
    return (
      <Gate title="Your password is saved">
        <Stack>
          <KeysAtReset {...holder} />
          <Button variant="default" size="md" autoFocus onClick={goOn}>
            Continue
          </Button>
        </Stack>
      </Gate>
    );
  return (
    <Gate title="Choose a password">
      <SignInForm body={{ token, password }} action="Save and sign in" onSignedIn={offerKeys}>
        {(error) => (
          <>
            <NewPassword value={password} onChange={setPassword} error={error} />
            <Failure error={error} shownElsewhere={['password']} />
          </>
        )}
      </SignInForm>
    </Gate>
  );
}
