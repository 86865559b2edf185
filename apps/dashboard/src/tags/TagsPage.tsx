import { Anchor, Checkbox, Text, TextInput } from '@mantine/core';
import { IconTag } from '@tabler/icons-react';
import { useState } from 'react';
import { Link, useNavigate } from 'react-router';
import { patch, remove, withQuery } from '../api/client';
import { TAGS, useTags } from '../api/lists';
import { mayChange, mayManage } from '../api/session';
import type { Tag } from '../api/types';
import { allLinks, changeAll, notifyArchived } from '../links/bulk-actions';
import { Actions } from '../parts/Actions';
import { Confirm, FormDialog } from '../parts/FormDialog';
import { Rows, usePage } from '../parts/Rows';
import { useForm } from '../parts/form';
import { countOf } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Empty, notify } from '../parts/states';
import { ShareReport } from '../reports/ShareReport';

/** In the query, as a browser would take the names `.` and `..` out of a path. */
const pathOf = ({ name }: Tag): string => `${TAGS}/-?tag=${encodeURIComponent(name)}`;

export function TagsPage() {
  const [query, navigate] = [usePage<Tag>(TAGS, { limit: '50' }), useNavigate()];
  const [dialog, setDialog] = useState<{ action: string; tag: Tag }>();
  const close = (): void => setDialog(undefined);
  return (
    <Page title="Tags">
      <Panel>
        <Rows
          query={query}
          empty={
            <Empty title="No tags here" icon={<IconTag />}>
              Give a link a tag when you make or edit it.
            </Empty>
          }
        >
          {(tag) => (
            <li key={tag.name} className="row">
              <div>
                <Text fw={600}>{tag.name}</Text>
                <Anchor
                  component={Link}
                  to={withQuery('/', { tag: tag.name })}
                  size="sm"
                  underline="always"
                >
                  {countOf(tag.count, 'link')}
                </Anchor>
              </div>
              <Actions
                name={tag.name}
                main={{
                  label: 'Statistics',
                  run: () => void navigate(withQuery('/overview', { tag: tag.name })),
                }}
                more={(mayChange()
                  ? ['Share a report', 'Rename or merge', 'Archive its links', 'Remove']
                  : []
                ).map((action) => ({
                  label: action,
                  dangerous: action === 'Remove',
                  run: () => setDialog({ action, tag }),
                }))}
              />
            </li>
          )}
        </Rows>
      </Panel>
      {dialog?.action === 'Rename or merge' && <Rename tag={dialog.tag} onClose={close} />}
      {dialog?.action === 'Archive its links' && <Archive tag={dialog.tag} onClose={close} />}
      {dialog?.action === 'Share a report' && (
        <ShareReport filters={{ tag: dialog.tag.name }} onClose={close} />
      )}
      {dialog?.action === 'Remove' && <Remove tag={dialog.tag} onClose={close} />}
    </Page>
  );
}

interface Props {
  tag: Tag;
  onClose: () => void;
}

function Rename({ tag, onClose }: Props) {
  const form = useForm({
    initial: { name: tag.name },
    send: ({ changes }) => patch(pathOf(tag), changes).then(() => changes.name),
    onSaved: (name) => {
      if (name) notify(`The links that had "${tag.name}" now have "${name.trim()}".`);
      onClose();
    },
  });
  const other = useTags().find(({ name }) => name !== tag.name && name === form.values.name.trim());
  const warning =
    other !== undefined &&
    `"${other.name}" is already on ${countOf(other.count, 'link')}. The two tags become one, which cannot be undone.`;
  return (
    <FormDialog
      title={`Rename "${tag.name}"`}
      action="Rename"
      warning={warning}
      form={form}
      onClose={onClose}
    >
      <TextInput
        label="New name"
        description="The name of another tag merges the two."
        required
        data-autofocus
        {...form.text('name')}
      />
    </FormDialog>
  );
}

function Archive({ tag: { name }, onClose }: Props) {
  const send = async (): Promise<void> => {
    const links = (await allLinks({ tag: name })).filter(mayManage);
    const changed = await changeAll(links, { action: 'archive' });
    notifyArchived(`${countOf(changed, 'link')} archived.`, links);
  };
  return (
    <Confirm
      title={`Archive every link with "${name}"?`}
      action="Archive"
      send={send}
      onClose={onClose}
    >
      They stop working and leave the list. They keep their figures and their codes, and you can
      restore them under State: Archived.
    </Confirm>
  );
}

function Remove({ tag, onClose }: Props) {
  const twins = useTags().filter(
    ({ name }) => name !== tag.name && name.toLowerCase() === tag.name.toLowerCase(),
  );
  const form = useForm({
    initial: { withTwins: true },
    send: async ({ values }) => {
      for (const each of [tag, ...(values.withTwins ? twins : [])]) await remove(pathOf(each));
    },
    onSaved: onClose,
  });
  const others = twins
    .map(({ name, count }) => `"${name}" off ${countOf(count, 'link')}`)
    .join(', and ');
  return (
    <FormDialog
      title={`Remove "${tag.name}"?`}
      action="Remove"
      dangerous
      form={form}
      onClose={onClose}
    >
      <Text size="sm">The tag is taken off {countOf(tag.count, 'link')}. The links stay.</Text>
      {others && <Checkbox label={`Also take ${others}`} {...form.tick('withTwins')} />}
    </FormDialog>
  );
}
