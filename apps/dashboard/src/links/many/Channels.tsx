import { CloseButton, Input, Text, TextInput } from '@mantine/core';
import { Fragment } from 'react';
import { type Channel, isBlank, NO_CHANNEL } from './plan';
const COLUMNS = [
  ['source', 'Source', 'newsletter'],
  ['medium', 'Medium', 'email'],
  ['short_code', 'Code', 'Random'],
] as const;

interface Props {
  channels: Channel[];
  onChange: (channels: Channel[]) => void;
  problemAt: (row: number) => string | undefined;
}

/** A row for each channel. There is always an empty one at the end, and cells from a sheet can be pasted in. */
export function Channels({ channels, onChange, problemAt }: Props) {
  const rows =
    channels.at(-1) && isBlank(channels.at(-1) ?? NO_CHANNEL)
      ? channels
      : [...channels, NO_CHANNEL];

  const write = (top: number, left: number, cells: string[][]): void => {
    const all = [...rows];
    for (const [down, line] of cells.entries()) {
      const written = COLUMNS.slice(left, left + line.length).map(([name], at) => [name, line[at]]);
      all[top + down] = {
        ...(all[top + down] ?? NO_CHANNEL),
        ...(Object.fromEntries(written) as Partial<Channel>),
      };
    }
    onChange(all);
  };

  return (
    <div className="channels" role="group" aria-label="Channels">
      {COLUMNS.map(([name, label]) => (
        <Text key={name} size="sm" fw={500} aria-hidden>
          {label}
        </Text>
      ))}
      <span />
      {rows.map((channel, row) => (
        <Fragment key={row}>
          {COLUMNS.map(([name, label, example], column) => (
            <TextInput
              key={name}
              aria-label={`${label} ${row + 1}`}
              placeholder={row === 0 || name === 'short_code' ? example : undefined}
              autoCapitalize="none"
              autoComplete="off"
              required={name === 'source' && (rows.length === 1 || !isBlank(channel))}
              error={name === 'short_code' && Boolean(problemAt(row))}
              value={channel[name]}
              onChange={({ target }) => write(row, column, [[target.value]])}
              // It would send the form with the rows so far.
              onKeyDown={(event) => {
                if (event.key !== 'Enter' || isBlank(channel)) return;
                event.preventDefault();
                document.querySelector<HTMLElement>(`[aria-label="Source ${row + 2}"]`)?.focus();
              }}
              onPaste={(event) => {
                const text = event.clipboardData.getData('text').replace(/[\r\n]+$/, '');
                if (!/[\t\n]/.test(text)) return;
                event.preventDefault();
                write(
                  row,
                  column,
                  text.split(/\r?\n/).map((line) => line.split('\t')),
                );
              }}
            />
          ))}
          {row < rows.length - 1 ? (
            <CloseButton
              aria-label={`Remove channel ${row + 1}`}
              onClick={() => onChange(rows.toSpliced(row, 1))}
            />
          ) : (
            <span />
          )}
          {problemAt(row) && <Input.Error>{problemAt(row)}</Input.Error>}
        </Fragment>
      ))}
    </div>
  );
}
