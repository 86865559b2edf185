import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { patch, remove } from '../api/client';
import { useDomains } from '../api/lists';
import { mayChange, mayHandOver, mayManage, usualTeam } from '../api/session';
import type { Link } from '../api/types';
import type { Action } from '../parts/ActionsMenu';
import { Confirm } from '../parts/FormDialog';
import { useForm } from '../parts/form';
import { countOf } from '../parts/format';
import { later } from '../parts/later';
import { notify, notifyFailure } from '../parts/states';
import { ShareReport } from '../reports/ShareReport';
import { LinkForm } from './LinkForm';
import { NewLink } from './NewLink';
import { Share } from './Share';
import { notifyArchived } from './bulk-actions';
import { changesOf, copyOf, draftOf } from './draft';

export const ChangeMany = later('ChangeMany', () => import('./ChangeMany'), null);

type Name = 'Edit' | 'QR code' | 'Duplicate' | 'Share a report' | 'Change owner' | 'Delete';

/** What can be done with one link. The dialog belongs to the page, as a row can leave the list while it is open. */
export function useLinkActions(onDeleted?: () => void) {
  const [opened, setOpened] = useState<{ name: Name; link: Link }>();
  const close = (): void => setOpened(undefined);
  const [home] = useDomains();
  const toggle = useMutation({
    mutationFn: (link: Link) => patch(`/v2/urls/${link.id}`, { is_active: !link.is_active }),
    onSuccess: (_, link) =>
      notify(`/${link.short_code} is ${link.is_active ? 'deactivated' : 'activated'}.`),
    onError: notifyFailure,
  });
  const archive = useMutation({
    mutationFn: (link: Link) => patch(`/v2/urls/${link.id}`, { archived: !link.archived }),
    onSuccess: (_, link) =>
      link.archived
        ? notify(`/${link.short_code} is restored.`)
        : notifyArchived(`/${link.short_code} is archived, and no longer works.`, [link]),
    onError: notifyFailure,
  });

  const actionsOf = (link: Link) => {
    const opening = (name: Name): Action => ({ label: name, run: () => setOpened({ name, link }) });
    const changing: (Action | false)[] = [
      mayHandOver() && opening('Change owner'),
      !link.archived && {
        label: link.is_active ? 'Deactivate' : 'Activate',
        run: () => toggle.mutate(link),
      },
      { label: link.archived ? 'Restore' : 'Archive', run: () => archive.mutate(link) },
      { ...opening('Delete'), dangerous: true },
    ];
    return {
      edit: mayManage(link) && opening('Edit'),
      qr: opening('QR code'),
      rest: [
        mayChange() && opening('Duplicate'),
        mayChange() && opening('Share a report'),
        ...(mayManage(link) ? changing : []),
      ],
    };
  };
  const dialogOf = (name: Name, link: Link) =>
    ({
      Edit: <EditLink link={link} onClose={close} />,
      'QR code': <Share title={link.title || 'QR code'} link={link} onClose={close} />,
      Duplicate: (
        <NewLink
          given={{
            ...copyOf(link, link.domain === home?.host),
            ...(!mayManage(link) && { team_id: usualTeam() }),
          }}
          original={link}
          onClose={close}
        />
      ),
      'Share a report': <ShareReport link={link} onClose={close} />,
      'Change owner': <ChangeMany action="give" links={[link]} onClose={close} />,
      Delete: (
        <Confirm
          title={`Delete /${link.short_code}?`}
          send={() => remove(`/v2/urls/${link.id}`)}
          onDone={() => {
            close();
            notify(`/${link.short_code} is deleted.`);
            onDeleted?.();
          }}
          onClose={close}
        >
          {link.title ? <b>{link.title}</b> : 'The link'} stops working for everyone who has it, and
          {link.aliases.length > 0
            ? ` its ${link.aliases.length + 1} codes become`
            : ' its code becomes'}{' '}
          free.
          {link.clicks > 0 &&
            ` The figures of its ${countOf(link.clicks, 'click')} go with it.`}{' '}
          This cannot be undone. Archiving keeps the figures and the code.
        </Confirm>
      ),
    })[name];
  return { actionsOf, dialog: opened && dialogOf(opened.name, opened.link) };
}

function EditLink({ link, onClose }: { link: Link; onClose: () => void }) {
  const form = useForm({
    initial: draftOf(link),
    send: ({ values, before }) => patch(`/v2/urls/${link.id}`, changesOf(values, before)),
    onSaved: onClose,
  });
  return (
    <LinkForm
      title={`Edit /${link.short_code}`}
      action="Save"
      form={form}
      link={link}
      onClose={onClose}
    />
  );
}
