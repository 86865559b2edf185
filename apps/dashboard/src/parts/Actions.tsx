import { ActionIcon, Button, type ButtonProps, Group } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconDots } from '@tabler/icons-react';
import { type ReactNode, useRef } from 'react';
import type { Action } from './ActionsMenu';
import { later } from './later';

const ActionsMenu = later('ActionsMenu', () => import('./ActionsMenu'), null);

/** How a row's one action looks. */
export const QUIET = {
  variant: 'subtle',
  size: 'xs',
  px: 7,
  c: 'var(--mantine-color-anchor)',
} satisfies ButtonProps;

interface Props {
  /** Of the row, for those who cannot see which row a button is in. */
  name: string;
  /** The one that shows as a button. */
  main?: Action;
  more?: (Action | false)[];
  children?: ReactNode;
}

/** A row's one action, and its menu. */
export function Actions({ name, main, more = [], children }: Props) {
  const button = useRef<HTMLButtonElement>(null);
  const items = more.filter((each) => each !== false);
  const [isOpen, { toggle, close }] = useDisclosure();
  return (
    <Group gap={2} wrap="nowrap" flex="none">
      {children}
      {main && (
        <Button {...QUIET} aria-label={`${main.label} ${name}`} onClick={main.run}>
          {main.label}
        </Button>
      )}
      {items.length > 0 && (
        <div className="more">
          <ActionIcon
            ref={button}
            variant="subtle"
            c="dimmed"
            size={32}
            aria-label={`More for ${name}`}
            aria-haspopup="menu"
            aria-expanded={isOpen}
            // Or the menu would take this for a press beside it, and the click would open it again.
            onPointerDown={(event) => event.stopPropagation()}
            onClick={toggle}
          >
            <IconDots />
          </ActionIcon>
          {isOpen && <ActionsMenu items={items} button={button} onClose={close} />}
        </div>
      )}
    </Group>
  );
}
