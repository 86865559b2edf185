import { Button, Group } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconPlus } from '@tabler/icons-react';
import { useEffect, useState } from 'react';
import { isDialogOpen } from '../parts/Dialog';
import { later } from '../parts/later';
import { useView } from '../parts/view';
import { isTyping } from '../shell/shortcuts';
import { NewLink } from './NewLink';
import type { Draft } from './draft';

const ManyLinks = later('ManyLinks', () => import('./many/ManyLinks'), null);

/** The form opens from this button, from an address that is pasted on the page, and from the bookmarklet. */
export function NewLinkButton() {
  const { parameters, change } = useView();
  // The bookmarklet only fills the form, as any page can make such an address.
  const [opened, setOpened] = useState<{ count: number; given: Partial<Draft> } | undefined>(() => {
    // As does the page for an unknown code on a shared domain.
    const short_code = parameters.get('code');
    if (short_code) return { count: 0, given: { short_code, domain: parameters.get('on') ?? '' } };
    const [original_url, title] = [parameters.get('url'), parameters.get('title') ?? ''];
    return original_url === null
      ? undefined
      : { count: 0, given: { original_url, title: title.slice(0, 200).toWellFormed() } };
  });
  useEffect(() => {
    if (parameters.has('url') || parameters.has('code'))
      change({ url: '', title: '', code: '', on: '' }, { replace: true });
  });
  const [many, setMany] = useState<{ addresses?: string }>();
  const open = (given: Partial<Draft>): void =>
    setOpened({ count: (opened?.count ?? 0) + 1, given });
  useWindowEvent('paste', (event) => {
    const text = event.clipboardData?.getData('text').trim() ?? '';
    const isList =
      text.includes('\n') && /^\S+[.:]\S+$|\thttp/m.test(text.replace(/\t(?!http).*|\r/g, ''));
    if (isTyping() || isDialogOpen() || !(isList || /^\S+[.:]\S+$/.test(text))) return;
    event.preventDefault();
    if (isList) setMany({ addresses: text });
    else open({ original_url: text });
  });
  return (
    <Group gap={6}>
      <Button variant="default" px="xs" onClick={() => setMany({})}>
        Many links
      </Button>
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
      {many && <ManyLinks {...many} onClose={() => setMany(undefined)} />}
    </Group>
  );
}
