import { TextInput, type TextInputProps } from '@mantine/core';
import { useState } from 'react';

interface Props extends Pick<TextInputProps, 'label' | 'aria-label'> {
  value: string;
  mayBeEmpty?: boolean;
  onChange: (day: string) => void;
}

/** A day for the address, which a year that is half typed, such as 0020, stays out of. */
export function DayField({ value, mayBeEmpty, onChange, ...input }: Props) {
  const [typed, setTyped] = useState<string>();
  return (
    <TextInput
      {...input}
      type="date"
      max="9999-12-31"
      value={typed ?? value}
      onChange={({ target }) => {
        const isWhole = target.value >= '1970' || (mayBeEmpty && target.value === '');
        setTyped(isWhole ? undefined : target.value);
        if (isWhole) onChange(target.value);
      }}
      onBlur={() => setTyped(undefined)}
    />
  );
}
