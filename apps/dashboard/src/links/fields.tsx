import { NativeSelect, type NativeSelectProps } from '@mantine/core';
import type { ComponentProps } from 'react';
import { useDomains, useTags } from '../api/lists';
import { ListField } from '../parts/ListField';
import { asChoice } from '../parts/filters';
/** Its value is empty for the default domain. */
export function DomainField(props: NativeSelectProps) {
  const data = useDomains().map(({ host, is_default }) => ({
    value: is_default ? '' : host,
    label: host,
  }));
  return <NativeSelect label="Domain" data={data} {...props} />;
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
