import { Button, Stack, Text } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { useEffect, useState } from 'react';
import { KeysAtReset, keysPath } from '../access/KeysAtReset';
import { ApiError, call } from '../api/client';
import { restart } from '../api/session';
import type { Invited, Key, List, Me, User } from '../api/types';
import { Failure, Loading } from '../parts/states';
import { problemOf } from '../parts/words';
import { Gate, SignInForm } from './Gate';
import { NewPassword } from './NewPassword';

export function InvitationPage({ token }: { token: string }) {
  const [password, setPassword] = useInputState('');
  const [holder, setHolder] = useState<Pick<User, 'id' | 'role'>>();
  // Not a query, which would ask again once the invitation is used.
  const [invited, setInvited] = useState<Invited | ApiError>();
  useEffect(() => {
    call<Invited>('/v2/session/invitation', { method: 'POST', body: { token } }).then(
      setInvited,
      setInvited,
    );
  }, [token]);
  const goOn = (): void => restart('');
  const offerKeys = async ({ user_id: id, role, second_factor }: Me): Promise<void> => {
    if (id === null || second_factor === 'required') return goOn();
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
  if (!invited) return <Loading />;
  if (invited instanceof ApiError)
    return (
      <Gate
        title={invited.status === 401 ? 'This link no longer works' : 'This link cannot be checked'}
      >
        <Stack>
          <Failure error={invited} />
          <Button variant="default" size="md" onClick={goOn}>
            Go to Waypost
          </Button>
        </Stack>
      </Gate>
    );
  return (
    <Gate title="Choose a password">
      <SignInForm body={{ token, password }} action="Save and sign in" onSignedIn={offerKeys}>
        {(error) => (
          <>
            <Text size="sm" style={{ overflowWrap: 'anywhere' }}>
              This is for the account <b>{invited.username}</b> ({invited.email}).
            </Text>
            <NewPassword
              value={password}
              onChange={setPassword}
              error={problemOf(error, 'password')}
            />
            <Failure error={error} shownElsewhere={['password']} />
          </>
        )}
      </SignInForm>
    </Gate>
  );
}
