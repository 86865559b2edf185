import { Checkbox, NativeSelect, PasswordInput, Text, TextInput } from '@mantine/core';
import { useEffect, useRef } from 'react';
import type { Link } from '../api/types';
import { ListField } from '../parts/ListField';
import { TimeField } from '../parts/TimeField';
import type { Form } from '../parts/form';
import { TIME_ZONE, withoutScheme } from '../parts/format';
import { fieldsOf } from '../parts/words';
import { RuleEditor } from '../rules/RuleEditor';
import { campaignIn, changeCampaign, type Draft } from './draft';

const CAMPAIGN = [
  ['utm_source', 'Source', 'such as newsletter'],
  ['utm_medium', 'Medium', 'such as email'],
  ['utm_campaign', 'Campaign name', 'such as spring-sale'],
  ['utm_term', 'Term', ''],
  ['utm_content', 'Content', ''],
] as const;

const STATUSES = [
  { value: '302', label: 'Temporary (302)' },
  { value: '301', label: 'Permanent (301)' },
  { value: '307', label: 'Temporary, for POST too (307)' },
  { value: '308', label: 'Permanent, for POST too (308)' },
];

interface Props {
  form: Form<Draft>;
  link: Link | undefined;
}

const Hint = ({ children }: { children: string }) => (
  <Text size="xs" c="dimmed">
    {children}
  </Text>
);

const Campaign = ({ form: { values, change } }: Props) => (
  <>
    <div className="columns narrow">
      {CAMPAIGN.map(([name, label, example]) => (
        <TextInput
          key={name}
          label={label}
          placeholder={example}
          autoCapitalize="none"
          value={campaignIn(values)[name] ?? ''}
          onChange={({ target }) => change(changeCampaign(values, name, target.value))}
        />
      ))}
    </div>
    <Hint>These UTM fields are added to the destination, and to the address of each rule.</Hint>
  </>
);

const Dates = ({ form }: Props) => (
  <>
    <TimeField label="Start" {...form.text('starts_at')} />
    <TimeField label="End" {...form.text('expires_at')} />
    <Hint>{`Either can stay empty. With no time, the link works all of that day. Times are in your own zone (${TIME_ZONE}).`}</Hint>
  </>
);

function Limit({ form: { values, before, change, text, tick } }: Props) {
  // Mail scanners would use a limit up, so a first limit comes with the button that stops them.
  const confirmWith = (limit: string): boolean => {
    if (before.max_visits !== '') return values.confirm;
    return limit === '' ? before.confirm : values.confirm || values.max_visits === '';
  };
  return (
    <>
      <TextInput
        label="Clicks allowed"
        placeholder="No limit"
        type="number"
        min={1}
        {...text('max_visits')}
        onChange={({ target: { value } }) =>
          change({ max_visits: value, confirm: confirmWith(value) })
        }
      />
      <Checkbox
        label="Ask visitors to press a button first, so that mail scanners use up no clicks"
        {...tick('confirm')}
      />
    </>
  );
}

const Password = ({ form: { values, change, text }, link }: Props) => (
  <>
    <PasswordInput
      label="Password for visitors"
      autoComplete="new-password"
      disabled={values.password === null}
      placeholder={link?.has_password ? 'Unchanged' : 'None'}
      {...text('password')}
    />
    {link?.has_password && (
      <Checkbox
        label="Remove the password"
        checked={values.password === null}
        onChange={({ target }) => change({ password: target.checked ? null : '' })}
      />
    )}
  </>
);

const Rules = ({ form }: Props) => (
  <RuleEditor
    rules={form.values.rules}
    onChange={(rules) => form.change({ rules })}
    problem={fieldsOf(form.errorAt('rules')).rules}
  />
);

const Redirect = ({ form }: Props) => (
  <>
    <NativeSelect label="Kind of redirect" data={STATUSES} {...form.text('redirect_status')} />
    <Checkbox
      label="Pass on what follows a ? in the short link to the destination"
      {...form.tick('forward_query')}
    />
  </>
);

function Path({ form: { values, tick } }: Props) {
  const [code, address] = [
    values.short_code.trim() || 'code',
    values.original_url.trim() || 'example.com/browse',
  ];
  const example = address.includes('{path}')
    ? address.replaceAll('{path}', 'ABC-1')
    : address.replace(/\/?(?=[?#]|$)/, '/ABC-1');
  return (
    <>
      <Checkbox label="Pass on what follows the code and a slash" {...tick('forward_path')} />
      <Hint>{`Then /${code}/ABC-1 leads to ${withoutScheme(example)}`}</Hint>
      <Hint>
        {'To put it elsewhere, write {path} in the destination, as in example.com/search?q={path}'}
      </Hint>
    </>
  );
}

const Aliases = ({ form }: Props) => (
  <>
    <ListField
      label="More codes for this link"
      placeholder="Add a code"
      value={form.values.aliases}
      onChange={(aliases) => form.change({ aliases })}
      error={form.problemAt('aliases')}
    />
    <Hint>Up to 20. Each leads to this link, and its clicks count for it.</Hint>
  </>
);

const OPTIONS = { Campaign, Dates, Limit, Password, Rules, Path, Aliases, Redirect };

/** The fields behind one of the small buttons of a link's form. */
export function Option({ name, ...props }: Props & { name: keyof typeof OPTIONS }) {
  const Fields = OPTIONS[name];
  const fields = useRef<HTMLDivElement>(null);
  useEffect(() => {
    fields.current?.scrollIntoView({ block: 'nearest' });
    // Or what is typed next would go nowhere. A field at fault has been given the focus already.
    if (document.activeElement?.matches('button.option'))
      fields.current
        ?.querySelector<HTMLElement>('input:enabled, select')
        ?.focus({ preventScroll: true });
  }, []);
  return (
    <div ref={fields} className="plain">
      <Fields {...props} />
    </div>
  );
}
