import { Anchor, Button, Group, Text, TextInput } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { IconTag } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { Link } from 'react-router';
import { mayChange } from '../api/session';
import { call, withQuery } from '../api/client';
import { TAGS } from '../api/lists';
import { useApi, usePaging } from '../api/queries';
import type { List, Tag } from '../api/types';
import { ConfirmDeletion, FormDialog } from '../parts/dialogs';
import { countOf } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Rows } from '../parts/Rows';
import { Empty, problemOf } from '../parts/states';

/** In the query, as a browser would take the names `.` and `..` out of a path. */
const pathOf = ({ name }: Tag): string => `${TAGS}/-?tag=${encodeURIComponent(name)}`;

export function TagsPage() {
  const paging = usePaging();
  const query = useApi<List<Tag>>(withQuery(TAGS, { limit: '50', cursor: paging.cursor }), {
    keep: true,
  });
  const [dialog, setDialog] = useState<{ action: string; tag: Tag }>();
  const close = (): void => setDialog(undefined);
  return (
    <Page title="Tags">
      <Panel>
        <Rows
          query={query}
          paging={paging}
          empty={
            <Empty title="No tags here" icon={<IconTag />}>
              Give a link a tag under its options.
            </Empty>
          }
        >
          {(tag) => (
            <li key={tag.name} className="row wraps">
              <div>
                <Text fw={600}>{tag.name}</Text>
                <Text size="sm">
                  <Anchor
                    component={Link}
                    to={withQuery('/', { tag: tag.name })}
                    inherit
                    underline="always"
                  >
                    {countOf(tag.count, 'link')}
                  </Anchor>
                  {' · '}
                  <Anchor
                    component={Link}
                    to={withQuery('/overview', { tag: tag.name })}
                    inherit
                    underline="always"
                  >
                    statistics
                  </Anchor>
                </Text>
              </div>
              <Group gap="xs">
                {(mayChange() ? ['Rename', 'Remove'] : []).map((action) => (
                  <Button
                    key={action}
                    variant="default"
                    size="xs"
                    aria-label={`${action} ${tag.name}`}
                    onClick={() => setDialog({ action, tag })}
                  >
                    {action}
                  </Button>
                ))}
              </Group>
            </li>
          )}
        </Rows>
      </Panel>
      {dialog?.action === 'Rename' && <Rename tag={dialog.tag} onClose={close} />}
      {dialog?.action === 'Remove' && (
        <ConfirmDeletion
          title={`Remove "${dialog.tag.name}"?`}
          action="Remove"
          path={pathOf(dialog.tag)}
          onClose={close}
        >
          The tag is taken off {countOf(dialog.tag.count, 'link')}. The links stay.
        </ConfirmDeletion>
      )}
    </Page>
  );
}

function Rename({ tag, onClose }: { tag: Tag; onClose: () => void }) {
  const [name, setName] = useInputState(tag.name);
  const save = useMutation({
    mutationFn: () => call(pathOf(tag), { method: 'PATCH', body: { name } }),
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={`Rename "${tag.name}"`}
      action="Rename"
      fields={['name']}
      save={save}
      onClose={onClose}
    >
      <TextInput
        label="New name"
        description="The name of another tag merges the two."
        required
        withAsterisk={false}
        data-autofocus
        value={name}
        onChange={setName}
        error={problemOf(save.error, 'name')}
      />
    </FormDialog>
  );
}
