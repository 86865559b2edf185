import { Button, Group } from '@mantine/core';
import { useCreateOnce } from '../api/create';
import { usualTeam } from '../api/session';
import type { Link } from '../api/types';
import { useForm } from '../parts/form';
import { LinkForm } from './LinkForm';
import { Share } from './Share';
import { changesOf, type Draft, draftOf } from './draft';

interface Props {
  /** What the form starts with. */
  given: Partial<Draft>;
  /** The link that this one is a duplicate of. */
  original?: Link;
  onAnother?: (given: Partial<Draft>) => void;
  onClose: () => void;
}

export function NewLink({ given, original, onAnother, onClose }: Props) {
  const create = useCreateOnce<Link>('/v2/urls');
  const form = useForm({
    initial: { ...draftOf(), team_id: usualTeam(), ...given },
    send: ({ values }) => create(changesOf(values, draftOf())),
  });
  if (!form.result)
    return (
      <LinkForm
        title={original ? `Duplicate /${original.short_code}` : 'New link'}
        action="Make the link"
        warning={
          original?.has_password &&
          !form.values.password &&
          'The original has a password, which cannot be copied. Set one under Password, or this link is open to all.'
        }
        form={form}
        onClose={onClose}
      />
    );
  const footer = () => (
    <Group justify="flex-end" gap="xs">
      {/* The next link most likely belongs on the same domain, and in the same team. */}
      {onAnother && (
        <Button
          variant="default"
          onClick={() => onAnother({ domain: form.values.domain, team_id: form.values.team_id })}
        >
          Make another
        </Button>
      )}
      <Button variant="default" onClick={onClose}>
        Done
      </Button>
    </Group>
  );
  return <Share title="Your link is ready" link={form.result} footer={footer} onClose={onClose} />;
}
