import { Alert, Group, Text, TextInput } from '@mantine/core';
import { useCreateAfresh } from '../api/create';
import { REPORTS } from '../api/lists';
import { seesAll, signedIn } from '../api/session';
import type { CreatedReport, Link } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { Secret } from '../parts/Secret';
import { TimeField } from '../parts/TimeField';
import { DomainFilter, OwnerFilter, TagFilter, TeamFilter } from '../parts/filters';
import { useForm } from '../parts/form';
import { fromLocalInput } from '../parts/format';
import { type LinkFilters, useDescription } from './link-filters';

/** It is on one link, or else on those that match some filters, which can still be changed. */
interface Props {
  link?: Link;
  filters?: LinkFilters;
  onClose: () => void;
}

export function NewReport({ link, filters = {}, onClose }: Props) {
  const create = useCreateAfresh<CreatedReport>(REPORTS);
  const describe = useDescription();
  const form = useForm({
    initial: { name: '', links: filters, expires_at: '' },
    send: ({ values: { name, links, expires_at } }) => {
      if (!covers) throw new Error('Choose which links the report is to cover.');
      const { owner, team, ...others } = links;
      const body = {
        name,
        ...others,
        url_id: link?.id,
        user_id: owner && Number(owner),
        team_id: team && Number(team),
        expires_at: fromLocalInput(expires_at, 'end'),
      };
      return create(
        body,
        (report) => report.name === name.trim() && report.user_id === signedIn()?.user_id,
      );
    },
  });
  const links: LinkFilters = form.values.links;
  const covers: string | false = link
    ? `Only /${link.short_code}.`
    : Object.values(links).some(Boolean) &&
      `${describe(links)}${seesAll() ? '' : ', as far as you can see them'}. Links that match later are included too.`;
  const filterOf = (name: keyof LinkFilters) => ({
    value: links[name] ?? '',
    onChange: (value: string) => form.change({ links: { ...links, [name]: value || undefined } }),
  });
  const title = link ? `Share a report on /${link.short_code}` : 'Share a report';
  if (form.result)
    return (
      <Secret title={title} text={form.result.url} onClose={onClose}>
        Send this address to its readers. It is not shown again. To end it, revoke it on the Reports
        page.
      </Secret>
    );
  return (
    <FormDialog title={title} action="Make the report" form={form} onClose={onClose}>
      <TextInput
        label="Name"
        description="Its readers see this as the heading."
        required
        data-autofocus
        {...form.text('name')}
      />
      {!link && (
        <Group gap={6} role="group" aria-label="Links in the report">
          <OwnerFilter {...filterOf('owner')} />
          <TeamFilter {...filterOf('team')} />
          <TagFilter {...filterOf('tag')} />
          <DomainFilter {...filterOf('domain')} evenIfOne />
        </Group>
      )}
      <Alert color="gray" p="xs" role="status" title="What it covers">
        {covers || 'Nothing yet. Choose its links above.'}
      </Alert>
      <Text size="sm">
        Anyone who has its address sees these links’ titles, short links and campaigns, and their
        live clicks by referrer, country and device. They pick their own dates, and can download the
        figures. They see no destinations, owners or single clicks.
      </Text>
      <TimeField label="End (optional)" {...form.text('expires_at')} />
    </FormDialog>
  );
}
