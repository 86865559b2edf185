import { Menu } from '@mantine/core';
import type { RefObject } from 'react';

export interface Action {
  label: string;
  run: () => void;
  dangerous?: boolean;
}

interface Props {
  items: Action[];
  button: RefObject<HTMLButtonElement | null>;
  onClose: () => void;
}

/** The open menu of `Actions`. It is a file of its own, as placing a menu takes much code. */
export function ActionsMenu({ items, button, onClose }: Props) {
  return (
    <Menu
      opened
      onClose={() => {
        button.current?.focus({ preventScroll: true });
        onClose();
      }}
      position="bottom-end"
      shadow="md"
      clickOutsideEvents={['pointerdown']}
      withinPortal={false}
      withInitialFocusPlaceholder={false}
      // Mantine's own return of the focus comes late, and would take it from a dialog.
      returnFocus={false}
    >
      <Menu.Target>
        <span className="menu-anchor" aria-hidden />
      </Menu.Target>
      <Menu.Dropdown miw={170}>
        {items.map(({ label, run, dangerous }) => (
          <Menu.Item
            key={label}
            c={dangerous ? 'var(--mantine-color-error)' : undefined}
            onClick={run}
          >
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
