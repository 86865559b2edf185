import { Alert, Button, Code, PasswordInput, Text, TextInput } from '@mantine/core';
import { useState } from 'react';
import { call } from '../api/client';
import type { Offer, RecoveryCodes } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { Secret } from '../parts/Secret';
import { useForm } from '../parts/form';
import { Panel } from '../parts/layout';
import { useView } from '../parts/view';

const PATH = '/v2/me/second-factor';

const OWN_PASSWORD = {
  label: 'Your password',
  autoComplete: 'current-password',
  required: true,
  'data-autofocus': true,
};

interface Props {
  onClose: () => void;
}

export function SecondFactor({ isOn }: { isOn: boolean }) {
  const [dialog, setDialog] = useState<'add' | 'remove'>();
  const { parameters, change } = useView();
  const close = (): void => {
    setDialog(undefined);
    change({ recovered: '' }, { replace: true });
  };
  const button = (
    <Button variant="default" onClick={() => setDialog(isOn ? 'remove' : 'add')}>
      {isOn ? 'Turn off' : 'Turn on'}
    </Button>
  );
  return (
    <Panel title="Second factor" actions={button}>
      {isOn && parameters.has('recovered') && (
        <Alert color="yellow" mb="sm">
          You signed in with a recovery code, which is now used up.
        </Alert>
      )}
      <Text size="sm">
        {isOn
          ? 'It is on. To move it to another phone, or to get new recovery codes, turn it off and on again.'
          : 'It is off. With one, a stolen password is not enough: each sign-in also asks for a code from an app on your phone.'}
      </Text>
      {dialog === 'add' && <AddSecondFactor onClose={close} />}
      {dialog === 'remove' && <Remove onClose={close} />}
    </Panel>
  );
}

export function AddSecondFactor({ onClose }: Props) {
  const form = useForm({
    initial: { password: '' },
    send: ({ values }) => call<Offer>(PATH, { method: 'POST', body: values }),
  });
  if (form.result) return <FirstCode offer={form.result} onClose={onClose} />;
  return (
    <FormDialog title="Turn on a second factor" action="Continue" form={form} onClose={onClose}>
      <PasswordInput {...OWN_PASSWORD} {...form.text('password')} />
    </FormDialog>
  );
}

function FirstCode({ offer, onClose }: Props & { offer: Offer }) {
  const form = useForm({
    initial: { code: '' },
    send: ({ values }) => call<RecoveryCodes>(PATH, { method: 'PUT', body: values }),
  });
  if (form.result)
    return (
      <Secret
        title="Your recovery codes"
        fileName="waypost-recovery-codes.txt"
        text={form.result.recovery_codes.join('\n')}
        onClose={onClose}
      >
        The second factor is on, and your other sign-ins have ended. Keep these codes somewhere
        other than your phone. If you lose it, each lets you sign in once. They are not shown again.
      </Secret>
    );
  return (
    <FormDialog title="Turn on a second factor" action="Turn it on" form={form} onClose={onClose}>
      <Text size="sm">
        Scan this with an authenticator app, or type the key below it into the app.
      </Text>
      <img src={offer.qr} alt="QR code for the app" width={200} height={200} />
      <Code fz="sm" p="xs">
        {offer.secret.replace(/.{4}(?!$)/g, '$& ')}
      </Code>
      <TextInput
        label="The code that the app shows"
        inputMode="numeric"
        autoComplete="one-time-code"
        required
        data-autofocus
        {...form.text('code')}
      />
    </FormDialog>
  );
}

function Remove({ onClose }: Props) {
  const form = useForm({
    initial: { password: '' },
    send: ({ values }) => call(PATH, { method: 'DELETE', body: values }),
    onSaved: onClose,
  });
  return (
    <FormDialog
      title="Turn off your second factor?"
      action="Turn it off"
      dangerous
      form={form}
      onClose={onClose}
    >
      <Text size="sm">The app’s codes and your recovery codes stop working.</Text>
      <PasswordInput {...OWN_PASSWORD} {...form.text('password')} />
    </FormDialog>
  );
}
