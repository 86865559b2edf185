import { Button, Text } from '@mantine/core';
import { IconWebhook } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { call, remove } from '../api/client';
import { useApi } from '../api/queries';
import type { List, Webhook, WebhookTest } from '../api/types';
import { Actions } from '../parts/Actions';
import { Confirm } from '../parts/FormDialog';
import { Rows } from '../parts/Rows';
import { countOf, formatTime } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Empty, notifyFailure } from '../parts/states';
import { EditWebhook, RenewSecret, WEBHOOKS } from './EditWebhook';

const ACTIONS = ['Edit', 'New secret', 'Delete'] as const;
type Action = (typeof ACTIONS)[number];

export function WebhooksPage() {
  const query = useApi<List<Webhook>>(WEBHOOKS, { refreshMs: 2000 });
  const [{ action, hook }, setDialog] = useState<{ action?: Action; hook?: Webhook }>({});
  const close = (): void => setDialog({});
  return (
    <Page
      title="Webhooks"
      actions={<Button onClick={() => setDialog({ action: 'Edit' })}>New webhook</Button>}
    >
      <Panel>
        <Rows
          query={query}
          empty={
            <Empty title="No webhooks here" icon={<IconWebhook />}>
              Add one, and Waypost tells another service about your links and clicks.
            </Empty>
          }
        >
          {(each) => (
            <Row
              key={each.id}
              hook={each}
              onAction={(name) => setDialog({ action: name, hook: each })}
            />
          )}
        </Rows>
      </Panel>
      {action === 'Edit' && <EditWebhook hook={hook} onClose={close} />}
      {action === 'New secret' && hook && <RenewSecret hook={hook} onClose={close} />}
      {action === 'Delete' && hook && (
        <Confirm
          title="Delete this webhook?"
          send={() => remove(`${WEBHOOKS}/${hook.id}`)}
          onClose={close}
        >
          Nothing more is sent to {hook.url}, not even the events that are waiting.
        </Confirm>
      )}
    </Page>
  );
}

function troublesOf({ stopped, paused, last_error, backlog_full }: Webhook): string[] {
  return [
    paused
      ? 'Paused by a lock-out or a restore. Each event waits for up to four days. Resume it only if you know this address, and give it a new secret.'
      : stopped
        ? 'Stopped, as the receiver answered 410 Gone. Each event waits for up to four days. Resume it once the receiver is repaired.'
        : last_error && `Last error: ${last_error}`,
    backlog_full && 'Too many events are waiting, so new ones are given up.',
  ].filter((trouble) => typeof trouble === 'string');
}

function Row({ hook, onAction }: { hook: Webhook; onAction: (action: Action) => void }) {
  const test = useMutation({
    mutationFn: () => call<WebhookTest>(`${WEBHOOKS}/${hook.id}/test`, { method: 'POST' }),
    onError: notifyFailure,
  });
  const resume = useMutation({
    mutationFn: () => call<Webhook>(`${WEBHOOKS}/${hook.id}`, { method: 'PATCH', body: {} }),
    onError: notifyFailure,
  });
  const testing = { label: 'Test', run: () => test.isPending || test.mutate() };
  const resuming = { label: 'Resume', run: () => resume.mutate() };
  const deleting = { label: 'Delete', run: () => onAction('Delete') };
  return (
    <li className="row">
      <div>
        <Text fw={600} lineClamp={2}>
          {hook.url}
        </Text>
        <Text size="sm" c="dimmed">
          {hook.events.join(', ')} · {countOf(hook.backlog, 'event')} waiting
          {hook.dropped > 0 && ` · ${countOf(hook.dropped, 'event')} given up`}
          {hook.last_delivered_at && ` · last delivered ${formatTime(hook.last_delivered_at)}`}
          {hook.backlog > 0 && hook.retry_at && ` · next attempt ${formatTime(hook.retry_at)}`}
        </Text>
        {troublesOf(hook).map((trouble) => (
          <Text key={trouble} size="sm" c="var(--mantine-color-error)">
            {trouble}
          </Text>
        ))}
        <Text size="sm" role="status">
          {test.isPending && 'Sending a sample…'}
          {test.data &&
            (test.data.error
              ? `The sample failed: ${test.data.error}`
              : 'The sample arrived. Any waiting events are sent next.')}
        </Text>
      </div>
      <Actions
        name={hook.url}
        // A paused one may be a thief's, so it is not resumed by one stray tap.
        main={hook.paused ? deleting : hook.stopped ? resuming : testing}
        more={[
          hook.paused && resuming,
          hook.stopped && testing,
          ...ACTIONS.filter((label) => !hook.paused || label !== 'Delete').map((label) => ({
            label,
            dangerous: label === 'Delete',
            run: () => onAction(label),
          })),
        ]}
      />
    </li>
  );
}
