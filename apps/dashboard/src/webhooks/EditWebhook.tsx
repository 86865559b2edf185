import { Checkbox, Stack, Text, TextInput } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { call } from '../api/client';
import type { CreatedWebhook, Webhook } from '../api/types';
import { FormDialog } from '../parts/dialogs';
import { Secret } from '../parts/Secret';
import { problemOf } from '../parts/states';

export const WEBHOOKS = '/v2/webhooks';
const EVENTS: Record<Webhook['events'][number], string> = {
  'link.created': 'A link is made',
  'link.updated': 'A link is changed',
  'link.deleted': 'A link is deleted',
  'link.clicked': 'A link is followed',
};

export function EditWebhook({ hook, onClose }: { hook: Webhook | undefined; onClose: () => void }) {
  const [url, setUrl] = useInputState(hook?.url ?? '');
  const [events, setEvents] = useState<string[]>(hook?.events ?? Object.keys(EVENTS));
  const save = useMutation({
    mutationFn: () =>
      call<CreatedWebhook>(hook ? `${WEBHOOKS}/${hook.id}` : WEBHOOKS, {
        method: hook ? 'PATCH' : 'POST',
        body: { url, events },
      }),
    onSuccess: () => hook && onClose(),
  });
  if (save.data?.secret) return <ShowSecret hook={save.data} onClose={onClose} />;
  return (
    <FormDialog
      title={hook ? 'Edit webhook' : 'New webhook'}
      action="Save"
      fields={['url', 'events']}
      save={save}
      onClose={onClose}
    >
      <TextInput
        label="Receiver's address"
        inputMode="url"
        placeholder="https://"
        required
        withAsterisk={false}
        data-autofocus
        value={url}
        onChange={setUrl}
        error={problemOf(save.error, 'url')}
      />
      <Checkbox.Group
        label="Send an event when"
        value={events}
        onChange={setEvents}
        error={problemOf(save.error, 'events')}
      >
        <Stack gap="xs" my="xs">
          {Object.entries(EVENTS).map(([name, label]) => (
            <Checkbox key={name} value={name} label={label} />
          ))}
        </Stack>
      </Checkbox.Group>
    </FormDialog>
  );
}

export function RenewSecret({ hook, onClose }: { hook: Webhook; onClose: () => void }) {
  const save = useMutation({
    mutationFn: () => call<CreatedWebhook>(`${WEBHOOKS}/${hook.id}/secret`, { method: 'POST' }),
  });
  if (save.data) return <ShowSecret hook={save.data} onClose={onClose} />;
  return (
    <FormDialog
      title="Replace the secret?"
      action="Replace"
      dangerous
      save={save}
      onClose={onClose}
    >
      <Text size="sm">
        The old secret stops at once. Events that your receiver refuses meanwhile are sent again,
        for up to four days.
      </Text>
    </FormDialog>
  );
}

function ShowSecret({ hook, onClose }: { hook: CreatedWebhook; onClose: () => void }) {
  return (
    <Secret title="The webhook's secret" text={hook.secret} onClose={onClose}>
      Your receiver checks signatures with this. It will not be shown again.
    </Secret>
  );
}
