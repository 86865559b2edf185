import { Button, type ButtonProps } from '@mantine/core';
import { useTimeout } from '@mantine/hooks';
import { IconCheck, IconCopy, IconX } from '@tabler/icons-react';
import { useState } from 'react';
import { notify } from './states';

async function copy(text: string, beside: HTMLElement): Promise<void> {
  if (isSecureContext) return navigator.clipboard.writeText(text);
  // Over plain HTTP there is no Clipboard API, and self-hosted services often start that way.
  const field = Object.assign(document.createElement('textarea'), { value: text });
  beside.after(field);
  field.select();
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the only way there
  const copied = document.execCommand('copy');
  field.remove();
  beside.focus();
  if (!copied) throw new Error('The browser refused to copy');
}

const ICONS = { Copy: <IconCopy />, Copied: <IconCheck />, 'Not copied': <IconX /> };

interface Props extends ButtonProps {
  text: string;
  /** In place of "Copy". */
  name?: string;
  onCopied?: () => void;
}

export function Copy({ text, name = 'Copy', onCopied, ...props }: Props) {
  const [label, setLabel] = useState<keyof typeof ICONS>('Copy');
  const { start } = useTimeout(() => setLabel('Copy'), 2000);
  const done = (): void => {
    setLabel('Copied');
    start();
    onCopied?.();
  };
  const refused = (): void => {
    setLabel('Not copied');
    notify('The browser did not allow copying. Select the text, and copy it yourself.', 'red');
  };
  return (
    <Button
      {...props}
      leftSection={ICONS[label]}
      aria-live="polite"
      onClick={(event) => void copy(text, event.currentTarget).then(done, refused)}
    >
      {label === 'Copy' ? name : label}
    </Button>
  );
}
