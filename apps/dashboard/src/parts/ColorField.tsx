import { TextInput, type TextInputProps } from '@mantine/core';

interface Props extends Pick<TextInputProps, 'placeholder' | 'error'> {
  label: string;
  /** As typed. */
  value: string;
  /** What the picker shows while nothing whole is typed. */
  fallback: string;
  onChange: (event: { target: { value: string } }) => void;
}

/** RRGGBB, or empty if what was typed is no colour. */
const hexOf = (typed: string): string => /^\s*#?([\da-f]{6})\s*$/i.exec(typed)?.[1] ?? '';

/** A brand's colour is typed from its guide, and any other is picked. */
export function ColorField({ fallback, ...input }: Props) {
  const picker = (
    <input
      type="color"
      className="picker"
      aria-label={`Pick the ${input.label.toLowerCase()}`}
      value={`#${hexOf(input.value) || fallback}`}
      onChange={input.onChange}
    />
  );
  return <TextInput {...input} autoComplete="off" spellCheck={false} leftSection={picker} />;
}
