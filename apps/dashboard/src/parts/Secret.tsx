import { Button, Code, Group, Stack, Text } from '@mantine/core';
import { useState } from 'react';
import { save } from '../api/client';
import { Copy } from './Copy';
import { Dialog, type DialogProps } from './Dialog';

/** Shows what the server gives only once, and asks before it goes uncopied. */
export function Secret({
  text,
  fileName,
  children,
  ...dialog
}: DialogProps & { text: string; fileName?: string }) {
  const [isCopied, setCopied] = useState(false);
  return (
    <Dialog
      {...dialog}
      unsaved={
        !isCopied && [
          'You have not copied it, and it is shown only once.',
          'Close anyway',
          'Go back',
        ]
      }
    >
      <Stack>
        <Text size="sm">{children}</Text>
        <Group wrap="nowrap">
          <Code
            flex={1}
            p="xs"
            fz="sm"
            style={{ whiteSpace: 'pre-line' }}
            onCopy={() => setCopied(true)}
          >
            {text}
          </Code>
          <Copy text={text} onCopied={() => setCopied(true)} flex="none" data-autofocus />
        </Group>
        {fileName && (
          <Button
            variant="default"
            onClick={() => {
              save(new Blob([text]), fileName);
              setCopied(true);
            }}
          >
            Download as a file
          </Button>
        )}
      </Stack>
    </Dialog>
  );
}
