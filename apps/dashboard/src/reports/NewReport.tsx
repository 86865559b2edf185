import { NativeSelect, Text, TextInput } from '@mantine/core';
import { useCreateAfresh } from '../api/create';
import { REPORTS, useDomains, useTags } from '../api/lists';
import { signedIn } from '../api/session';
import type { CreatedReport, Link } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { Secret } from '../parts/Secret';
import { TimeField } from '../parts/TimeField';
import { useForm } from '../parts/form';
import { fromLocalInput } from '../parts/format';

/** A link, or else `tag:NAME` or `domain:HOST`, which can still be changed. */
interface Props {
  of: Link | string;
  onClose: () => void;
}

export function NewReport({ of, onClose }: Props) {
  const create = useCreateAfresh<CreatedReport>(REPORTS);
  const form = useForm({
    initial: { name: '', links: typeof of === 'string' ? of : '', expires_at: '' },
    send: ({ values: { name, links, expires_at } }) => {
      const [kind = '', ...rest] = links.split(':');
      const subject = typeof of === 'string' ? { [kind]: rest.join(':') } : { url_id: of.id };
      return create(
        { name, ...subject, expires_at: fromLocalInput(expires_at, 'end') },
        (report) => report.name === name.trim() && report.user_id === signedIn()?.user_id,
      );
    },
  });
  const choices = [
    { value: '', label: 'Choose a tag or a domain' },
    ...useTags().map(({ name }) => ({ value: `tag:${name}`, label: `With the tag ${name}` })),
    ...useDomains().map(({ host }) => ({
      value: `domain:${host}`,
      label: `On the domain ${host}`,
    })),
  ];
  const title = typeof of === 'string' ? 'Share a report' : `Share a report on /${of.short_code}`;
  if (form.result)
    return (
      <Secret title={title} text={form.result.url} onClose={onClose}>
        Send this address to its readers. It is not shown again. To end it, revoke it on the Reports
        page.
      </Secret>
    );
  return (
    <FormDialog title={title} action="Make the report" form={form} onClose={onClose}>
      <Text size="sm">
        Anyone who has its address sees these links’ live figures and titles, with no account. They
        see nothing else, and no single clicks.
      </Text>
      <TextInput
        label="Name"
        description="Its readers see this as the heading."
        required
        data-autofocus
        {...form.text('name')}
      />
      {typeof of === 'string' && (
        <NativeSelect label="Links" required data={choices} {...form.text('links')} />
      )}
      <TimeField label="End (optional)" {...form.text('expires_at')} />
    </FormDialog>
  );
}
