import { TextInput } from '@mantine/core';
import { useState } from 'react';
import { ListField } from '../parts/ListField';
import { TimeField } from '../parts/TimeField';
import { asChoice } from '../parts/filters';
import { fromLocalInput, nameOfCountry, toLocalInput } from '../parts/format';
import { emptyValue, type Kind, queryText, type When } from './conditions';

const LETTERS = Array.from('ABCDEFGHIJKLMNOPQRSTUVWXYZ');
const COUNTRIES = LETTERS.flatMap((first) => LETTERS.map((second) => first + second))
  // Without the codes that were given up, and those of unions and the like.
  .filter((code) => nameOfCountry(code) !== code && new Intl.Locale(`und-${code}`).region === code)
  .filter((code) => !/AC|CP|CQ|DG|EA|EU|EZ|IC|QO|TA|UN|XA|XB|ZZ/.test(code))
  .map((code) => ({ value: code, label: nameOfCountry(code) }))
  .sort((a, b) => a.label.localeCompare(b.label));

const CHOICES = {
  systems: [
    { value: 'iOS', label: 'iOS (iPhone)' },
    ...['Android', 'Windows', 'macOS', 'Linux', 'Chrome OS'].map(asChoice),
  ],
  devices: ['Phone', 'Tablet', 'Desktop', 'TV'].map(asChoice),
  countries: COUNTRIES,
};

interface Props {
  label: string;
  kind: Kind;
  when: When;
  error: string | undefined;
  onChange: (value: When[Kind]) => void;
}

function textOf(when: When, kind: Kind): string {
  if (kind === 'from' || kind === 'until') return when[kind] ? toLocalInput(when[kind]) : '';
  return kind === 'percent' ? (when.percent?.toString() ?? '') : queryText(when.query);
}

export function ConditionValue({ label, kind, when, error, onChange }: Props) {
  // As typed, since half a query or half a date has no value to be made again from.
  const [typed, setTyped] = useState(() => textOf(when, kind));
  const common = { 'aria-label': label, error };
  const text = (read: (text: string) => When[Kind]) => ({
    ...common,
    required: true,
    value: typed,
    onChange: ({ target }: { target: { value: string } }) => {
      setTyped(target.value);
      onChange(target.value ? read(target.value) : emptyValue(kind));
    },
  });
  switch (kind) {
    case 'percent':
      return <TextInput type="number" min={0} max={100} rightSection="%" {...text(Number)} />;
    case 'from':
    case 'until':
      return (
        <TimeField
          label={label}
          unlabelled
          {...text((local) => fromLocalInput(local, 'start') ?? emptyValue(kind))}
        />
      );
    case 'query':
      return (
        <TextInput
          placeholder="source=poster"
          {...text((query) => Object.fromEntries(new URLSearchParams(query)))}
        />
      );
    case 'languages':
      return (
        <ListField
          {...common}
          placeholder="de, pt-BR"
          value={when.languages ?? []}
          onChange={onChange}
        />
      );
    default:
      return (
        <ListField
          {...common}
          closed
          placeholder="Type or choose"
          choices={CHOICES[kind]}
          value={when[kind] ?? []}
          onChange={onChange}
        />
      );
  }
}
