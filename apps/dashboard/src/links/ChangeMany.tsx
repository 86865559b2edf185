import { Checkbox, Stack, Text } from '@mantine/core';
import { OwnerField, requireOwner } from '../access/OwnerField';
import { ApiError } from '../api/client';
import { useTeams } from '../api/lists';
import type { Link, Name } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { teamChoices } from '../parts/filters';
import { type Form, useForm } from '../parts/form';
import { countOf } from '../parts/format';
import { notify } from '../parts/states';
import { nameOf } from './LinkRow';
import { BULK_LABELS, type BulkAction, changeAll, notifyArchived } from './bulk-actions';
import { TagsField, TeamField } from './fields';

const EFFECTS: Partial<Record<BulkAction, string>> = {
  activate: 'Visitors can follow these links again, within their dates and limits.',
  deactivate:
    'Visitors are told that these links are no longer active, until you activate them again.',
  archive:
    'These links stop working and leave the list. They keep their figures and their codes, and you can restore them under State: Archived.',
  unarchive: 'These links return to the list, as they were before they were archived.',
  delete:
    'These links stop working for everyone who has them, their figures go, and their codes become free. This cannot be undone. Archiving keeps both.',
};

const DONE: Record<BulkAction, string> = {
  tag: 'tagged',
  untag: 'untagged',
  give: 'handed over',
  move: 'moved',
  activate: 'activated',
  deactivate: 'deactivated',
  archive: 'archived',
  unarchive: 'restored',
  delete: 'deleted',
};

interface Values {
  tags: string[];
  user_id: Name | undefined;
  team_id: string;
}

interface Props {
  action: BulkAction;
  links: Link[];
  onClose: () => void;
}

export function ChangeMany({ action, links, onClose }: Props) {
  const clicks = links.reduce((sum, link) => sum + link.clicks, 0);
  const [firstTeam] = teamChoices(useTeams());
  const form = useForm<Values, { changed: number; sent: Link[] }>({
    initial: { tags: [], user_id: undefined, team_id: firstTeam?.value ?? '' },
    send: async ({ values }) => {
      if (links.length === 0) throw new Error('The links that you ticked have left the list.');
      if (action.endsWith('tag') && values.tags.length === 0)
        throw new ApiError(422, '', { tags: 'must be chosen' });
      const changed = await changeAll(links, {
        action,
        ...(action.endsWith('tag') && { tags: values.tags }),
        ...(action === 'move' && { team_id: Number(values.team_id) || null }),
        ...(action === 'give' && { user_id: requireOwner(values.user_id, 'user_id') }),
      });
      return { changed, sent: links };
    },
    onSaved: ({ changed, sent }) => {
      const rest =
        changed < sent.length ? ` ${countOf(sent.length - changed, 'link')} needed no change.` : '';
      const message = `${changed > 0 ? `${countOf(changed, 'link')} ${DONE[action]}.` : ''}${rest}`;
      if (action === 'archive' && changed > 0) notifyArchived(message, sent);
      else notify(message);
      onClose();
    },
  });
  return (
    <FormDialog
      title={`${BULK_LABELS[action]}: ${countOf(links.length, 'link')}`}
      action={BULK_LABELS[action]}
      dangerous={action === 'delete'}
      form={form}
      onClose={onClose}
    >
      <ul className="chosen" tabIndex={links.length > 5 ? 0 : undefined} aria-label="The links">
        {links.map((link) => (
          <li key={link.id} className="one-line">
            /{link.short_code} ·{' '}
            {action === 'give' && `owner: ${link.owner?.username ?? 'none'} · `}
            {nameOf(link)}
          </li>
        ))}
      </ul>
      {EFFECTS[action] && <Text size="sm">{EFFECTS[action]}</Text>}
      {action === 'delete' && clicks > 0 && (
        <Text size="sm">They have {countOf(clicks, 'click')} in all.</Text>
      )}
      {action === 'tag' && (
        <TagsField
          autoFocus
          value={form.values.tags}
          onChange={(chosen) => form.change({ tags: chosen })}
          error={form.problemAt('tags')}
        />
      )}
      {action === 'move' && <TeamField data-autofocus {...form.text('team_id')} />}
      {action === 'untag' && <TagsInUse links={links} form={form} />}
      {action === 'give' && (
        <OwnerField
          value={form.values.user_id}
          onChange={(user_id) => form.change({ user_id })}
          error={form.problemAt('user_id')}
        />
      )}
    </FormDialog>
  );
}

/** Names that differ only in letter case share a box, so that removing `Blog` does not miss `blog`. */
function TagsInUse({ links, form }: { links: Link[]; form: Form<Values> }) {
  const names = [...new Set(links.flatMap((link) => link.tags))].sort();
  const spellingsOf = (word: string): string[] =>
    names.filter((name) => name.toLowerCase() === word);
  const foldAll = (all: string[]): string[] => [...new Set(all.map((name) => name.toLowerCase()))];
  return (
    <Checkbox.Group
      label={names.length > 0 ? 'Tags to remove' : 'These links have no tags'}
      value={foldAll(form.values.tags)}
      onChange={(words) => form.change({ tags: words.flatMap(spellingsOf) })}
      error={form.problemAt('tags')}
    >
      <Stack gap="xs" my="xs">
        {foldAll(names)
          .sort()
          .map((word) => (
            <Checkbox key={word} value={word} label={spellingsOf(word).join(', ')} />
          ))}
      </Stack>
    </Checkbox.Group>
  );
}
