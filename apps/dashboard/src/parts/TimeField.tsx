import { TextInput } from '@mantine/core';

interface Props {
  label: string;
  /** Keeps the label for screen readers only. */
  unlabelled?: boolean;
  required?: boolean;
  /** A local day, with or without a time, as `fromLocalInput` reads it. */
  value: string;
  onChange: (event: { target: { value: string } }) => void;
  error?: string;
}

/** A day, and a time that may be left out. The browser's field for both refuses a day alone. */
export function TimeField({ label, unlabelled, required, value, onChange, error }: Props) {
  const [day = '', time = ''] = value.split('T');
  const set = (newDay: string, newTime: string): void =>
    onChange({ target: { value: newTime ? `${newDay}T${newTime}` : newDay } });
  return (
    <div className="time-field">
      <TextInput
        {...(unlabelled ? { 'aria-label': label } : { label })}
        type="date"
        min="1970-01-01"
        // With no limit, a year would take six digits.
        max="9999-12-30"
        required={required ?? time !== ''}
        value={day}
        error={error}
        onChange={({ target }) => set(target.value, time)}
      />
      <TextInput
        label={!unlabelled && 'At (optional)'}
        aria-label={`${label}, at (optional)`}
        type="time"
        value={time}
        onChange={({ target }) => set(day, target.value)}
      />
    </div>
  );
}
