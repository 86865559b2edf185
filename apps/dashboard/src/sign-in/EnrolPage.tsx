import { Button, Text } from '@mantine/core';
import { useEffect, useState } from 'react';
import { AddSecondFactor } from '../access/SecondFactor';
import { restart, signOut } from '../api/session';
import { Gate } from './Gate';

/** All that someone can do who must have a second factor, and has none. */
export function EnrolPage() {
  const [step, setStep] = useState<'open' | 'done'>();
  // Only once the dialog has gone, which would ask before the page loads again.
  useEffect(() => {
    if (step === 'done') restart();
  }, [step]);
  return (
    <Gate title="You need a second factor">
      <Text size="sm">
        Here, a password is not enough. Each sign-in also asks for a code from an authenticator app
        on your phone.
      </Text>
      <Button size="md" autoFocus onClick={() => setStep('open')}>
        Set it up
      </Button>
      <Button variant="default" onClick={signOut}>
        Sign out
      </Button>
      {step === 'open' && <AddSecondFactor onClose={() => setStep('done')} />}
    </Gate>
  );
}
