import { Button, CloseButton, Group, Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useLeaving } from './leaving';

export interface DialogProps {
  title: string;
  onClose: () => void;
  children: ReactNode;
}

interface Props extends DialogProps {
  /** While closing would lose something: what to ask, and the words for losing it and for staying. */
  unsaved?: [question: string, lose: string, stay: string] | false;
  /** Stays in view below the content. `leave` closes the dialog, after any question. */
  footer?: (leave: () => void) => ReactNode;
}

export const isDialogOpen = (): boolean => document.querySelector('dialog') !== null;

let lastOpener: Element | null = null;

/** A dialog that follows another gives the focus back to what opened the first. */
function openerOfDialog() {
  if (!isDialogOpen()) lastOpener = document.activeElement;
  return lastOpener as HTMLElement | null;
}

function open(dialog: HTMLDialogElement | null): void {
  dialog?.showModal();
  dialog?.querySelector<HTMLElement>('[data-autofocus]')?.focus();
}

/**
 * Open for as long as it is rendered, so that each opening starts afresh. It is the browser's own
 * dialog, as Mantine's would be a tenth of the first screen's code.
 */
export function Dialog({ title, onClose, unsaved, footer, children }: Props) {
  const [opener] = useState(openerOfDialog);
  useEffect(
    () => () => {
      if (!isDialogOpen()) opener?.focus({ preventScroll: true });
    },
    [opener],
  );
  const [isAsking, setAsking] = useState(false);
  const lastField = useRef<HTMLElement>(undefined);
  const leave = (): void => (unsaved ? setAsking(true) : onClose());
  const stay = (): void => {
    setAsking(false);
    lastField.current?.focus();
  };
  useLeaving(Boolean(unsaved), leave);
  // The browser would not let a second Escape be refused.
  useWindowEvent('keydown', (event) => {
    if (event.key !== 'Escape' || event.isComposing) return;
    event.preventDefault();
    leave();
  });
  // A selection that is dragged out of a field also ends in a click beside the dialog.
  const isPressedBeside = useRef(false);
  return (
    <dialog
      ref={open}
      className="dialog card"
      aria-label={title}
      onCancel={(event) => {
        event.preventDefault();
        leave();
      }}
      onClose={({ currentTarget }) => currentTarget.showModal()}
      onPointerDown={({ target, currentTarget }) =>
        (isPressedBeside.current = target === currentTarget)
      }
      onClick={({ target, currentTarget }) =>
        target === currentTarget && isPressedBeside.current && leave()
      }
    >
      <div className="dialog-header">
        <h2 className="one-line">{title}</h2>
        <CloseButton aria-label="Close" onClick={leave} />
      </div>
      <div
        className="dialog-body"
        data-unsaved={unsaved ? true : undefined}
        onFocus={({ target }) => {
          lastField.current = target;
          setAsking(false);
        }}
      >
        {children}
      </div>
      <div className="dialog-footer">
        {isAsking && unsaved ? (
          <Group justify="flex-end" gap="xs" role="alert">
            <Text size="sm" fw={600} flex="1 1 15rem">
              {unsaved[0]}
            </Text>
            <Button variant="default" onClick={onClose}>
              {unsaved[1]}
            </Button>
            <Button autoFocus onClick={stay}>
              {unsaved[2]}
            </Button>
          </Group>
        ) : footer ? (
          footer(leave)
        ) : (
          <Button variant="default" ml="auto" onClick={leave}>
            Done
          </Button>
        )}
      </div>
    </dialog>
  );
}
