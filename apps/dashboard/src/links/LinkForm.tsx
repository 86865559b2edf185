import { Button, Group, Text, TextInput } from '@mantine/core';
import {
  IconAdjustments,
  IconArrowsSplit,
  IconCalendar,
  IconCheck,
  IconGauge,
  IconLink,
  IconLock,
  IconSlash,
  IconSpeakerphone,
} from '@tabler/icons-react';
import { useRef, useState } from 'react';
import type { Link } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import type { Form } from '../parts/form';
import { ADDRESS_INPUT } from '../parts/format';
import { later } from '../parts/later';
import { fieldsOf } from '../parts/words';
import { bodyOf, campaignIn, changeDestination, changesOf, type Draft, harmOf } from './draft';
import { DomainField, TagsField, TeamField } from './fields';

const Option = later('Option', () => import('./Option'));

const OPTIONS = {
  Campaign: { Icon: IconSpeakerphone, fields: ['campaign'] },
  Dates: { Icon: IconCalendar, fields: ['starts_at', 'expires_at'] },
  Limit: { Icon: IconGauge, fields: ['max_visits', 'confirm'] },
  Password: { Icon: IconLock, fields: ['password'] },
  Rules: { Icon: IconArrowsSplit, fields: ['rules'] },
  Path: { Icon: IconSlash, fields: ['forward_path'] },
  Aliases: { Icon: IconLink, fields: ['aliases'] },
  Redirect: { Icon: IconAdjustments, fields: ['redirect_status', 'forward_query'] },
};
type Name = keyof typeof OPTIONS;
const NAMES = Object.keys(OPTIONS) as Name[];

function whichAreSet(draft: Draft, link: Link | undefined): Record<Name, unknown> {
  return {
    Campaign: Object.values(campaignIn(draft)).some(Boolean),
    Dates: draft.starts_at || draft.expires_at,
    Limit: draft.max_visits || draft.confirm,
    Password: draft.password !== null && (draft.password || link?.has_password),
    Rules: draft.rules.length,
    Path: draft.forward_path,
    Aliases: draft.aliases.length,
    Redirect: draft.redirect_status !== '302' || draft.forward_query,
  };
}

interface Props {
  title: string;
  action: string;
  form: Form<Draft>;
  /** The link being edited, whose domain cannot change. */
  link?: Link;
  warning?: string | false;
  onClose: () => void;
}

export function LinkForm({ form, link, ...dialog }: Props) {
  const { values: draft, change, text } = form;

  const [{ open, error }, setOpen] = useState<{ open?: Name; error: Error | null }>({
    error: null,
  });
  // A new problem opens the option that it is in.
  if (error !== form.error) {
    const atFault = NAMES.find((name) =>
      OPTIONS[name].fields.some((field) => field in fieldsOf(form.error)),
    );
    setOpen({ open: atFault ?? open, error: form.error });
  }
  const option = useRef<HTMLDivElement>(null);
  const toggle = (name: Name): void => {
    // Half a date has no value, and would be lost with its field.
    const half = [...(option.current?.querySelectorAll('input') ?? [])].find(
      ({ type, validity }) => validity.badInput || (type === 'date' && validity.valueMissing),
    );
    if (half) half.reportValidity();
    else setOpen({ open: name === open ? undefined : name, error });
  };
  const isSet = whichAreSet(draft, link);
  const changes = changesOf(draft, form.before);
  const final = bodyOf(draft).original_url;
  return (
    <FormDialog
      {...dialog}
      form={form}
      warning={harmOf(changes, link?.clicks ?? 0, form.before) || dialog.warning}
    >
      <TextInput
        label="Destination"
        placeholder="https://example.com/a/long/address"
        required
        data-autofocus
        {...ADDRESS_INPUT}
        {...text('original_url')}
        onChange={({ target: { value } }) => change(changeDestination(draft, value))}
        onBlur={() => change({ campaign: campaignIn(draft) })}
      />
      {draft.original_url.trim() !== '' && !final.endsWith(draft.original_url.trim()) && (
        <Text size="xs" c="dimmed" mt={-8}>
          With its campaign: {final}
        </Text>
      )}
      {!link && (
        <div className="pair">
          <DomainField {...text('domain')} />
          <TextInput label="Code" placeholder="Random" {...ADDRESS_INPUT} {...text('short_code')} />
        </div>
      )}
      <TextInput label="Title" placeholder="Optional. Visitors do not see it" {...text('title')} />
      {link && (
        <TextInput
          label="Code"
          description={`If you change it, /${link.short_code} keeps working and counts for this link.`}
          required
          {...ADDRESS_INPUT}
          {...text('short_code')}
        />
      )}
      <TagsField
        value={draft.tags}
        onChange={(chosen) => change({ tags: chosen })}
        error={form.problemAt('tags')}
      />
      <TeamField {...text('team_id')} />
      <Group gap={6} role="group" aria-label="Options">
        {NAMES.map((name) => {
          const { Icon } = OPTIONS[name];
          return (
            <Button
              key={name}
              className="option"
              variant="default"
              size="xs"
              px={8}
              leftSection={isSet[name] ? <IconCheck /> : <Icon />}
              data-set={isSet[name] ? true : undefined}
              aria-label={isSet[name] ? `${name}, set` : name}
              aria-expanded={name === open}
              onClick={() => toggle(name)}
            >
              {name}
            </Button>
          );
        })}
      </Group>
      {open && (
        <div
          key={open}
          ref={option}
          className="option-fields"
          role="group"
          aria-label={`${open} settings`}
        >
          <Option name={open} form={form} link={link} />
        </div>
      )}
    </FormDialog>
  );
}
