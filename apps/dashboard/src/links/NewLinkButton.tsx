import { Button } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconPlus } from '@tabler/icons-react';
import { useEffect, useState } from 'react';
import { isDialogOpen } from '../parts/Dialog';
import { useView } from '../parts/view';
import { isTyping } from '../shell/shortcuts';
import type { Draft } from './draft';
import { NewLink } from './NewLink';

/** The form opens from this button, from an address that is pasted on the page, and from the bookmarklet. */
export function NewLinkButton() {
  const { parameters, change } = useView();
  // The bookmarklet only fills the form, as any page can make such an address.
  const [opened, setOpened] = useState<{ count: number; given: Partial<Draft> } | undefined>(() => {
    const [original_url, title] = [parameters.get('url'), parameters.get('title') ?? ''];
    return original_url === null
      ? undefined
      : { count: 0, given: { original_url, title: title.slice(0, 200).toWellFormed() } };
  });
  useEffect(() => {
    if (parameters.has('url')) change({ url: '', title: '' }, { replace: true });
  });
  const open = (given: Partial<Draft>): void =>
    setOpened({ count: (opened?.count ?? 0) + 1, given });
  useWindowEvent('paste', (event) => {
    const text = event.clipboardData?.getData('text').trim() ?? '';
    if (isTyping() || isDialogOpen() || !/^\S+[.:]\S+$/.test(text)) return;
    event.preventDefault();
    open({ original_url: text });
  });
  return (
    <>
      <Button
        id="new-link"
        leftSection={<IconPlus />}
        aria-keyshortcuts="N"
        onClick={() => open({})}
      >
        New link
      </Button>
      {opened && (
        <NewLink
          key={opened.count}
          given={opened.given}
          onAnother={open}
          onClose={() => setOpened(undefined)}
        />
      )}
    </>
  );
}
