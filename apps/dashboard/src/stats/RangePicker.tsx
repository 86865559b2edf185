import { Group, NativeSelect, TextInput } from '@mantine/core';
import { IconCalendar } from '@tabler/icons-react';
import { type Range, RANGES } from './range';

export function RangePicker({ range }: { range: Range }) {
  return (
    <Group gap="xs">
      <NativeSelect
        aria-label="Range"
        leftSection={<IconCalendar />}
        data={RANGES}
        value={range.choice}
        onChange={(event) => range.choose(event.target.value)}
      />
      {range.choice === 'custom' &&
        (['from', 'to'] as const).map((end) => (
          <TextInput
            key={end}
            type="date"
            aria-label={end === 'from' ? 'From' : 'To'}
            max="9999-12-31"
            defaultValue={range[end].value}
            onChange={(event) => range[end].onChange(event.target.value, { replace: true })}
          />
        ))}
    </Group>
  );
}
