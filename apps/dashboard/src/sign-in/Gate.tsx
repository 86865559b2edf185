import { Button, Container, Stack } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { restart, signIn } from '../api/session';
import type { Me } from '../api/types';
import { Page, Panel } from '../parts/layout';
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

export function SignInForm({ body, action, onSignedIn = () => restart(), children }: FormProps) {
  const { mutate, error, isPending, isSuccess } = useMutation({
    mutationFn: () => signIn(body),
    onSuccess: onSignedIn,
  });
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        mutate();
      }}
    >
      <Stack>
        {children(error)}
        <Button type="submit" size="md" loading={isPending || isSuccess}>
          {action}
        </Button>
      </Stack>
    </form>
  );
}
