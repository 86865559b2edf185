import { ActionIcon, Button, type ButtonProps, Group, Menu } from '@mantine/core';
import { IconDots } from '@tabler/icons-react';
import { type ReactNode, useRef } from 'react';

/** How a row's one action looks. */
export const QUIET = {
  variant: 'subtle',
  size: 'xs',
  px: 7,
  c: 'var(--mantine-color-anchor)',
} satisfies ButtonProps;

export interface Action {
  label: string;
  run: () => void;
  dangerous?: boolean;
}

interface Props {
  /** Of the row, for those who cannot see which row a button is in. */
  name: string;
  /** The one that shows as a button, unless there are `children`. */
  main?: Action;
  more?: (Action | false)[];
  children?: ReactNode;
}

/** A row's one action, and its menu. */
export function Actions({ name, main, more = [], children }: Props) {
  const button = useRef<HTMLButtonElement>(null);
  const items = more.filter((each) => each !== false);
  const focusButton = (): void => button.current?.focus();
  return (
    <Group gap={2} wrap="nowrap" flex="none" className="actions">
      {children}
      {main && (
        <Button {...QUIET} aria-label={`${main.label} ${name}`} onClick={main.run}>
          {main.label}
        </Button>
      )}
      {items.length > 0 && (
        // Mantine's own return of the focus comes late, and would take it from a dialog.
        <Menu
          position="bottom-end"
          shadow="md"
          withinPortal={false}
          withInitialFocusPlaceholder={false}
          returnFocus={false}
        >
          <Menu.Target>
            <ActionIcon
              ref={button}
              variant="subtle"
              c="dimmed"
              size={32}
              aria-label={`More for ${name}`}
            >
              <IconDots />
            </ActionIcon>
          </Menu.Target>
          <Menu.Dropdown miw={170} onKeyDown={({ key }) => key === 'Escape' && focusButton()}>
            {items.map(({ label, run, dangerous }) => (
              <Menu.Item
                key={label}
                c={dangerous ? 'var(--mantine-color-error)' : undefined}
                onClick={() => {
                  focusButton();
                  run();
                }}
              >
                {label}
              </Menu.Item>
            ))}
          </Menu.Dropdown>
        </Menu>
      )}
    </Group>
  );
}
