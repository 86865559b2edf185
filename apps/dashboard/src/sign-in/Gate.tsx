import { Button, Container, Stack, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { ApiError } from '../api/client';
import { restart, signIn } from '../api/session';
import type { Me } from '../api/types';
import { Page, Panel } from '../parts/layout';
import { problemOf } from '../parts/words';
import { Brand } from '../shell/Header';

/** The frame of pages for people who are not signed in. */
export function Gate({ title, children }: { title: string; children: ReactNode }) {
  return (
    <Container component="main" size={448} pt="12vh">
      <Brand />
      <Panel>
        <Page title={title}>{children}</Page>
      </Panel>
    </Container>
  );
}

interface FormProps {
  body: object;
  action: string;
  /** By default, the page loads again. */
  onSignedIn?: (me: Me) => unknown;
  children: (error: Error | null) => ReactNode;
}

export function SignInForm({ body, action, onSignedIn, children }: FormProps) {
  // Nothing until the server has asked for one.
  const [code, setCode] = useState<string>();
  const isAskingForCode = (error: Error | null): boolean =>
    error instanceof ApiError && error.code === 'second_factor_required';
  const { mutate, error, isPending, isSuccess } = useMutation({
    mutationFn: () => signIn({ ...body, code }),
    // Whoever needed a recovery code most likely needs a new phone set up.
    onSuccess:
      onSignedIn ?? (() => restart(/[a-z]/i.test(code ?? '') ? '#/account?recovered' : undefined)),
    onError: (refusal) => isAskingForCode(refusal) && setCode(''),
  });
  const problem = problemOf(error, 'code');
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        mutate();
      }}
    >
      <Stack>
        {children(problem || isAskingForCode(error) ? null : error)}
        {code !== undefined && (
          <TextInput
            label="Code from your app"
            description="Lost the phone? Enter a recovery code, or ask an administrator to reset your second factor."
            size="md"
            autoComplete="one-time-code"
            autoCapitalize="none"
            autoFocus
            required
            value={code}
            onChange={({ target }) => setCode(target.value)}
            error={problem}
          />
        )}
        <Button type="submit" size="md" loading={isPending || isSuccess}>
          {action}
        </Button>
      </Stack>
    </form>
  );
}
