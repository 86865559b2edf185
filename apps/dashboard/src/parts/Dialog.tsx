import { Button, Group, Modal, Text } from '@mantine/core';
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

export const isDialogOpen = (): boolean => document.querySelector('[role=dialog]') !== null;

let lastOpener: Element | null = null;

/** A dialog that follows another gives the focus back to what opened the first. */
function openerOfDialog() {
  if (!isDialogOpen()) lastOpener = document.activeElement;
  return lastOpener as HTMLElement | null;
}

/** Open for as long as it is rendered, so that each opening starts afresh. */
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
  return (
    <Modal.Root
      opened
      size="lg"
      xOffset={6}
      yOffset="min(5dvh, 4vw)"
      onClose={leave}
      returnFocus={false}
    >
      <Modal.Overlay />
      <Modal.Content>
        <Modal.Header role="presentation" className="card">
          <Modal.Title fw={700} className="one-line">
            {title}
          </Modal.Title>
          <Modal.CloseButton aria-label="Close" />
        </Modal.Header>
        <Modal.Body
          pb={4}
          data-unsaved={unsaved ? true : undefined}
          onFocus={({ target }) => {
            lastField.current = target;
            setAsking(false);
          }}
        >
          {children}
        </Modal.Body>
        <div className="dialog-footer card">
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
      </Modal.Content>
    </Modal.Root>
  );
}
