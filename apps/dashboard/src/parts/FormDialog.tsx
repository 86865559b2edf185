import { Alert, Button, Group, Stack, Text } from '@mantine/core';
import { useEffect, useId, useRef } from 'react';
import { isSignedOut } from '../api/queries';
import { Dialog, type DialogProps } from './Dialog';
import { type Form, useForm } from './form';
import { Failure } from './states';

const SIGNED_OUT = new Error(
  'Your sign-in has ended. Sign in again in another tab, and then try again here.',
);

interface Props extends DialogProps {
  action: string;
  dangerous?: boolean;
  /** The harm that saving these values would do. It shows beside the button. */
  warning?: string | false;
  form: Pick<Form<object>, 'error' | 'isPending' | 'isChanged' | 'fields' | 'submit'>;
}

export function FormDialog({ action, dangerous, warning, form, children, ...dialog }: Props) {
  const id = useId();
  const element = useRef<HTMLFormElement>(null);
  const submit = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    const field =
      form.error &&
      element.current?.querySelector<HTMLElement>('[aria-invalid=true], [data-problem]');
    field?.focus({ preventScroll: true });
    field?.scrollIntoView({ block: 'center' });
  }, [form.error]);
  const footer = (leave: () => void) => (
    <>
      <Failure
        error={isSignedOut(form.error) ? SIGNED_OUT : form.error}
        shownElsewhere={form.fields}
      />
      {warning && (
        <Alert color="yellow" p="xs">
          {warning}
        </Alert>
      )}
      <Group justify="flex-end" gap="xs">
        <Button variant="default" onClick={leave}>
          Cancel
        </Button>
        {/* Not `loading`, which disables the button and so drops the keyboard's focus. */}
        <Button
          ref={submit}
          type="submit"
          form={id}
          color={dangerous ? 'red.9' : undefined}
          aria-busy={form.isPending}
        >
          {warning ? `${action} anyway` : action}
        </Button>
      </Group>
    </>
  );
  return (
    <Dialog
      {...dialog}
      unsaved={form.isChanged && ['Your changes are not saved.', 'Discard', 'Keep editing']}
      footer={footer}
    >
      <form
        id={id}
        ref={element}
        // A warning may have appeared unseen while typing, so Enter first leads to it.
        onKeyDown={(event) => {
          if (
            !warning ||
            event.key !== 'Enter' ||
            event.defaultPrevented ||
            !(event.target instanceof HTMLInputElement)
          )
            return;
          event.preventDefault();
          submit.current?.focus();
        }}
        onSubmit={(event) => {
          event.preventDefault();
          if (!form.isPending) form.submit();
        }}
      >
        <Stack gap="sm">{children}</Stack>
      </form>
    </Dialog>
  );
}

interface ConfirmProps extends DialogProps {
  action?: string;
  send: () => Promise<unknown>;
  onDone?: () => void;
}

/** Says what a harmful step will do, before it is taken. */
export function Confirm({ action = 'Delete', send, onDone, children, ...dialog }: ConfirmProps) {
  const form = useForm({ initial: {}, send, onSaved: onDone ?? dialog.onClose });
  return (
    <FormDialog {...dialog} action={action} dangerous form={form}>
      <Text size="sm" component="div">
        {children}
      </Text>
    </FormDialog>
  );
}
