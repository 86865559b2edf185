import { Button, type ButtonProps } from '@mantine/core';
import { useTimeout } from '@mantine/hooks';
import { IconCheck, IconCopy } from '@tabler/icons-react';
import { useState } from 'react';
import { notifyFailure } from './states';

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
  if (!copied) throw new Error('The browser refused to copy. Select the text instead.');
}

interface Props extends ButtonProps {
  text: string;
  autoFocus?: boolean;
  onCopied?: () => void;
}

export function Copy({ text, onCopied, ...props }: Props) {
  const [copied, setCopied] = useState(false);
  const { start } = useTimeout(() => setCopied(false), 2000);
  const done = (): void => {
    setCopied(true);
    start();
    onCopied?.();
  };
  return (
    <Button
      {...props}
      leftSection={copied ? <IconCheck /> : <IconCopy />}
      aria-live="polite"
      onClick={(event) => void copy(text, event.currentTarget).then(done, notifyFailure)}
    >
      {copied ? 'Copied' : 'Copy'}
    </Button>
  );
}
