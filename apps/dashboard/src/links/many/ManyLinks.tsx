import { Group, Radio, Text, Textarea, TextInput } from '@mantine/core';
import { useCreateOnce } from '../../api/create';
import { usualTeam } from '../../api/session';
import type { Link } from '../../api/types';
import { FormDialog } from '../../parts/FormDialog';
import { useForm } from '../../parts/form';
import { ADDRESS_INPUT, countOf } from '../../parts/format';
import { fieldsOf, sentenceOf } from '../../parts/words';
import { DomainField, TagsField, TeamField } from '../fields';
import { Channels } from './Channels';
import { ShareMany } from './ShareMany';
import { linksOf, placeProblems, type Plan } from './plan';
const KINDS = { campaign: 'One destination, for several channels', list: 'A list of addresses' };

/** Makes a campaign's links, or one for each of many addresses, in one step. */
export function ManyLinks({
  addresses = '',
  onClose,
}: {
  addresses?: string;
  onClose: () => void;
}) {
  const create = useCreateOnce<{ items: Link[] }>('/v2/urls/batch');
  const initial: Plan = {
    kind: addresses ? 'list' : 'campaign',
    original_url: '',
    campaign: '',
    channels: [],
    addresses,
    domain: '',
    tags: [],
    team_id: usualTeam(),
  };
  const form = useForm({
    initial,
    send: ({ values }) =>
      create({ links: linksOf(values).map(({ link }) => link) }).catch((error: unknown) =>
        placeProblems(error, values),
      ),
  });
  const { values, change, text } = form;
  if (form.result) {
    const { items } = form.result;
    return (
      <ShareMany title={`${countOf(items.length, 'link')} made`} links={items} onClose={onClose} />
    );
  }

  const problemAt = (row: number): string | undefined => {
    const [name, problem] =
      Object.entries(fieldsOf(form.errorAt('channels'))).find(([each]) =>
        each.startsWith(`${row}.`),
      ) ?? [];
    return name && problem && sentenceOf(name.replace(/^\d+\./, ''), problem);
  };
  const count = linksOf(values).length;
  // The problems of rows are shown in them.
  const shown = [
    ...form.fields,
    ...Object.keys(fieldsOf(form.error)).filter((name) => /^\d/.test(name)),
  ];

  return (
    <FormDialog
      title="Many links"
      action={count > 0 ? `Make ${countOf(count, 'link')}` : 'Make the links'}
      form={{ ...form, fields: shown }}
      onClose={onClose}
    >
      <Radio.Group
        aria-label="What to start from"
        value={values.kind}
        onChange={(kind) => change({ kind: kind as Plan['kind'] })}
      >
        <Group gap="xs">
          {Object.entries(KINDS).map(([value, label]) => (
            <Radio key={value} value={value} label={label} />
          ))}
        </Group>
      </Radio.Group>
      {values.kind === 'list' ? (
        <Textarea
          label="Addresses"
          description="One on each line, up to 1,000. Two columns from a sheet give each its title."
          rows={8}
          wrap="off"
          required
          data-autofocus
          {...ADDRESS_INPUT}
          {...text('addresses')}
          error={fieldsOf(form.errorAt('addresses')).addresses}
        />
      ) : (
        <>
          <TextInput
            label="Destination"
            placeholder="https://example.com/a/long/address"
            required
            data-autofocus
            {...ADDRESS_INPUT}
            {...text('original_url')}
          />
          <TextInput
            label="Campaign name"
            description="It goes into each destination with the source and the medium, and becomes a tag."
            placeholder="spring-sale"
            required
            maxLength={50}
            pattern=".*\S.*"
            autoCapitalize="none"
            {...text('campaign')}
          />
          <Channels
            channels={values.channels}
            onChange={(channels) => change({ channels })}
            problemAt={problemAt}
          />
          <Text size="xs" c="dimmed" mt={-6}>
            A new row appears as you type. You can paste rows from a sheet.
          </Text>
        </>
      )}
      <DomainField {...text('domain')} />
      <TagsField
        value={values.tags}
        onChange={(tags) => change({ tags })}
        error={form.problemAt('tags')}
      />
      <TeamField {...text('team_id')} />
    </FormDialog>
  );
}
