import { NativeSelect, type NativeSelectProps } from '@mantine/core';
import type { ComponentProps } from 'react';
import { useDomains, useTags, useTeams } from '../api/lists';
import { ListField } from '../parts/ListField';
import { asChoice, teamChoices } from '../parts/filters';
/** Its value is empty for the default domain. */
export function DomainField(props: NativeSelectProps) {
  const data = useDomains().map(({ host, is_default }) => ({
    value: is_default ? '' : host,
    label: host,
  }));
  return <NativeSelect label="Domain" data={data} {...props} />;
}

/** Its value is empty for no team. Nothing where there are none. */
export function TeamField(props: NativeSelectProps & { value: string }) {
  const teams = teamChoices(useTeams());
  const isOther = props.value !== '' && !teams.some(({ value }) => value === props.value);
  const data = [
    { value: '', label: 'No team' },
    ...teams,
    ...(isOther ? [{ value: props.value, label: 'Another team' }] : []),
  ];
  return (
    data.length > 1 && (
      <NativeSelect
        label="Team"
        description="Its members can see and change what is in it."
        data={data}
        {...props}
      />
    )
  );
}

export function TagsField(props: ComponentProps<typeof ListField>) {
  const tags = useTags().toSorted((a, b) => b.count - a.count);
  return (
    <ListField
      label="Tags"
      placeholder="Add a tag"
      choices={tags.map(({ name }) => asChoice(name))}
      {...props}
    />
  );
}
