import { Pill, PillsInput, type PillsInputProps } from '@mantine/core';
import { type KeyboardEvent, useState } from 'react';
import type { Choice } from './filters';

const MOST_SUGGESTED = 6;

interface Props extends Omit<PillsInputProps, 'onChange'> {
  value: string[];
  onChange: (value: string[]) => void;
  choices?: Choice[];
  /** Whether only the choices make sense, so that typing enough of one is as good as all of it. */
  closed?: boolean;
  placeholder?: string;
  autoFocus?: boolean;
}

/**
 * A field for several values. What is still being typed counts as the last of them, so a forgotten
 * Enter loses nothing. Suggestions have a line of their own, where they cover no button.
 */
export function ListField({
  value,
  onChange,
  choices = [],
  closed,
  placeholder,
  autoFocus,
  'aria-label': name,
  ...input
}: Props) {
  const [{ typed, isCounted }, setTyping] = useState({ typed: '', isCounted: false });
  const entered = isCounted ? value.slice(0, -1) : value;
  const matches = (text: string): Choice[] =>
    choices.filter(
      (each) =>
        !entered.includes(each.value) &&
        each.label.toLowerCase().includes(text.trim().toLowerCase()),
    );
  /** In the spelling that is in use already, so that `blog` does not become a twin of `Blog`. */
  const meaningOf = (text: string): string => {
    const same = choices.filter((each) =>
      [each.value, each.label].some((word) => word.toLowerCase() === text.toLowerCase()),
    );
    const [only, second] = matches(text);
    const choice =
      same.find((each) => each.value === text) ?? same[0] ?? (closed && !second ? only : undefined);
    return text && (choice?.value ?? text);
  };
  const set = (done: string[], text: string): void => {
    const [all, last] = [[...new Set(done.filter(Boolean))], meaningOf(text.trim())];
    const counts = last !== '' && !all.includes(last);
    setTyping({ typed: text, isCounted: counts });
    onChange(counts ? [...all, last] : all);
  };
  const type = (text: string): void => {
    const parts = text.split(',');
    const rest = parts.pop() ?? '';
    set([...entered, ...parts.map((part) => meaningOf(part.trim()))], rest);
  };
  const press = (event: KeyboardEvent): void => {
    if (event.key === 'Backspace' && typed === '' && !event.repeat) set(entered.slice(0, -1), '');
    if (event.key !== 'Enter' || typed === '' || event.nativeEvent.isComposing) return;
    event.preventDefault();
    set(value, '');
  };
  const labelOf = (item: string): string =>
    choices.find((each) => each.value === item)?.label ?? item;
  return (
    <div>
      <PillsInput {...input}>
        <Pill.Group>
          {entered.map((item, at) => (
            <Pill
              key={item}
              withRemoveButton
              removeButtonProps={{
                'aria-label': `Remove ${labelOf(item)}`,
                'aria-hidden': false,
                tabIndex: 0,
              }}
              onRemove={() => set(entered.toSpliced(at, 1), typed)}
            >
              {labelOf(item)}
            </Pill>
          ))}
          <PillsInput.Field
            aria-label={name}
            autoCapitalize="none"
            autoComplete="off"
            data-autofocus={autoFocus}
            placeholder={placeholder}
            value={typed}
            onChange={(event) => type(event.target.value)}
            onKeyDown={press}
          />
        </Pill.Group>
      </PillsInput>
      {choices.length > 0 && (
        <div className="suggestions" data-closed={closed}>
          {matches(typed)
            .slice(0, MOST_SUGGESTED)
            .map((each) => (
              <button
                key={each.value}
                type="button"
                tabIndex={-1}
                // The field keeps the focus.
                onMouseDown={(event) => event.preventDefault()}
                onClick={() => set([...entered, each.value], '')}
              >
                + {each.label}
              </button>
            ))}
        </div>
      )}
    </div>
  );
}
