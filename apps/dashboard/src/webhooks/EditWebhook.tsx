import { Checkbox, Stack, Text, TextInput } from '@mantine/core';
import { call, patch } from '../api/client';
import { useCreateAfresh } from '../api/create';
import type { CreatedWebhook, Webhook } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { Secret } from '../parts/Secret';
import { useForm } from '../parts/form';
import { ADDRESS_INPUT } from '../parts/format';

export const WEBHOOKS = '/v2/webhooks';
const EVENTS: Record<Webhook['events'][number], string> = {
  'link.created': 'A link is made',
  'link.updated': 'A link is changed',
  'link.deleted': 'A link is deleted',
  'link.clicked': 'A link is followed',
};

export function EditWebhook({ hook, onClose }: { hook: Webhook | undefined; onClose: () => void }) {
  const create = useCreateAfresh<CreatedWebhook>(WEBHOOKS);
  const form = useForm({
    initial: { url: hook?.url ?? '', events: hook?.events ?? Object.keys(EVENTS) },
    send: async ({ values, changes }) => {
      const url = values.url.trim();
      if (!hook) return create({ ...values, url }, (made) => made.url === url);
      await patch(`${WEBHOOKS}/${hook.id}`, changes);
      onClose();
    },
  });
  if (form.result) return <ShowSecret hook={form.result} onClose={onClose} />;
  return (
    <FormDialog
      title={hook ? 'Edit webhook' : 'New webhook'}
      action="Save"
      form={form}
      onClose={onClose}
    >
      <TextInput
        label="Receiver's address"
        placeholder="https://"
        required
        data-autofocus
        {...ADDRESS_INPUT}
        {...form.text('url')}
      />
      <Checkbox.Group
        label="Send an event when"
        value={form.values.events}
        onChange={(events) => form.change({ events })}
        error={form.problemAt('events')}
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
  const form = useForm({
    initial: {},
    send: () => call<CreatedWebhook>(`${WEBHOOKS}/${hook.id}/secret`, { method: 'POST' }),
  });
  if (form.result) return <ShowSecret hook={form.result} onClose={onClose} />;
  return (
    <FormDialog
      title="Replace the secret?"
      action="Replace"
      dangerous
      form={form}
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
