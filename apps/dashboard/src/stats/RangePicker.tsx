import { Group, NativeSelect } from '@mantine/core';
import { IconCalendar } from '@tabler/icons-react';
import { DayField } from '../parts/DayField';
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
        (['from', 'to'] as const).map((end) => (
          <DayField
            key={end}
            aria-label={end === 'from' ? 'From' : 'To'}
            value={range.shown[end]}
            onChange={(day) => range.setDay(end, day)}
          />
        ))}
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
