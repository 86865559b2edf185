import { Radio, Text, TextInput } from '@mantine/core';
import { useDebouncedValue, useInputState } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { ApiError, withQuery } from '../api/client';
import { NAMES } from '../api/lists';
import { useApi } from '../api/queries';
import type { List, Name } from '../api/types';
import { Failure } from '../parts/states';

const MOST_SHOWN = 50;

export function requireOwner(owner: Name | undefined, field: string): number {
  if (!owner) throw new ApiError(422, '', { [field]: 'must be chosen from the list' });
  return owner.id;
}

interface Props {
  value: Name | undefined;
  onChange: (owner: Name | undefined) => void;
  except?: number;
  error: string | undefined;
}

/** Searches on the server, as there may be more people than one page holds. */
export function OwnerField({ value, onChange, except, error }: Props) {
  const [typed, setTyped] = useInputState('');
  const [q] = useDebouncedValue(typed.trim(), 200);
  const query = useApi<List<Name>>(withQuery(NAMES, { q, can_manage: 'true', limit: '1000' }), {
    keep: true,
  });
  const starts = ({ username }: Name): number =>
    Number(username.toLowerCase().startsWith(q.toLowerCase()));
  const found = (query.data?.items ?? [])
    .filter(({ id }) => id !== except)
    .sort((a, b) => starts(b) - starts(a) || a.username.localeCompare(b.username));
  const shown = found.slice(0, MOST_SHOWN);
  // Whoever is chosen stays in view, whatever is typed afterwards.
  const people = value && !shown.some(({ id }) => id === value.id) ? [value, ...shown] : shown;
  return (
    <>
      <TextInput
        label="New owner"
        description="Viewers and disabled people are left out, as they could not change the links."
        placeholder="Search by name"
        leftSection={<IconSearch />}
        autoComplete="off"
        maxLength={255}
        data-autofocus
        value={typed}
        onChange={setTyped}
        // Enter picks the only match, and the next one saves.
        onKeyDown={(event) => {
          const [only, other] = found.filter(({ username }) =>
            username.toLowerCase().includes(typed.trim().toLowerCase()),
          );
          if (event.key !== 'Enter' || !only || other || only.id === value?.id) return;
          event.preventDefault();
          onChange(only);
        }}
        error={error}
      />
      <Failure error={query.error} />
      <div className="people" role="radiogroup" aria-label="People">
        {people.map((person) => (
          <Radio
            key={person.id}
            name="owner"
            label={person.username}
            checked={person.id === value?.id}
            onChange={() => onChange(person)}
          />
        ))}
        <Text size="sm" c="dimmed">
          {query.data && found.length === 0 && 'Nobody was found.'}
          {found.length > MOST_SHOWN && 'There are more. Search to find them.'}
        </Text>
      </div>
    </>
  );
}
