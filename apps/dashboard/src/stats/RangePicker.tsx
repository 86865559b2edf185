import { Group, NativeSelect, TextInput } from '@mantine/core';
import { IconCalendar } from '@tabler/icons-react';
import { useState } from 'react';
import { type Range, RANGES } from './range';

const INTERVALS = [
  { value: 'day', label: 'By day' },
  { value: 'week', label: 'By week' },
  { value: 'month', label: 'By month' },
];

export function RangePicker({ range }: { range: Range }) {
  return (
    <Group gap="xs">
      <NativeSelect
        aria-label="Range"
        leftSection={<IconCalendar />}
        data={range.bar ? [{ value: '', label: range.bar }, ...RANGES] : RANGES}
        value={range.bar ? '' : range.choice}
        onChange={(event) => range.choose(event.target.value)}
      />
      {range.choice === 'custom' &&
        !range.bar &&
        (['from', 'to'] as const).map((end) => <Day key={end} range={range} end={end} />)}
      {!range.isShort && !range.bar && (
        <NativeSelect
          aria-label="Bars"
          data={INTERVALS}
          value={range.query.interval}
          onChange={(event) => range.setInterval(event.target.value)}
        />
      )}
    </Group>
  );
}

function Day({ range, end }: { range: Range; end: 'from' | 'to' }) {
  // A year that is half typed, such as 0020, stays out of the address.
  const [typed, setTyped] = useState<string>();
  return (
    <TextInput
      type="date"
      aria-label={end === 'from' ? 'From' : 'To'}
      max="9999-12-31"
      value={typed ?? range.shown[end]}
      onChange={({ target: { value } }) => {
        const isWhole = value >= '1970';
        setTyped(isWhole ? undefined : value);
        if (isWhole) range.setDay(end, value);
      }}
      onBlur={() => setTyped(undefined)}
    />
  );
}
