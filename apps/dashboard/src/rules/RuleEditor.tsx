import {
  Button,
  CloseButton,
  Fieldset,
  Group,
  Input,
  NativeSelect,
  Stack,
  Text,
  TextInput,
} from '@mantine/core';
import type { DraftRule } from '../links/draft';
import { ADDRESS_INPUT } from '../parts/format';
import { sentenceOf } from '../parts/words';
import { ConditionValue } from './ConditionValue';
import { emptyValue, type Kind, STARTS, type When } from './conditions';

const MOST_RULES = 20;
const KINDS = Object.keys(STARTS) as Kind[];

interface Props {
  rules: DraftRule[];
  onChange: (rules: DraftRule[]) => void;
  /** In the API's words. */
  problem: string | undefined;
}

export function RuleEditor({ rules, onChange, problem }: Props) {
  const [, entry, field = '', rest = ''] =
    /^has a problem in entry (\d+): (\w+) (.*)/s.exec(problem ?? '') ?? [];
  const problemAt = (at: number, name: string): string | undefined =>
    Number(entry) === at + 1 && name === field ? sentenceOf(field, rest) : undefined;
  const add = (): void => {
    const key = Math.max(0, ...rules.map((rule) => rule.key)) + 1;
    onChange([...rules, { key, when: { systems: [] }, url: '' }]);
  };
  return (
    <Stack gap="xs">
      {rules.map((rule, at) => (
        <Fieldset
          key={rule.key}
          legend={`Rule ${at + 1}`}
          variant="default"
          bg="transparent"
          p="sm"
          miw={0}
        >
          <Stack gap="xs">
            <Conditions
              when={rule.when}
              problemAt={(kind) => problemAt(at, kind)}
              onChange={(when) => onChange(rules.with(at, { ...rule, when }))}
            />
            <TextInput
              label="Send the visitor to"
              {...ADDRESS_INPUT}
              required
              error={problemAt(at, 'url')}
              value={rule.url}
              onChange={(event) => onChange(rules.with(at, { ...rule, url: event.target.value }))}
            />
            <Group gap="xs" justify="flex-end">
              {at > 0 && (
                <Button
                  variant="default"
                  size="xs"
                  onClick={() => onChange(rules.toSpliced(at, 1).toSpliced(at - 1, 0, rule))}
                >
                  Move up
                </Button>
              )}
              <Button variant="default" size="xs" onClick={() => onChange(rules.toSpliced(at, 1))}>
                Remove the rule
              </Button>
            </Group>
          </Stack>
        </Fieldset>
      ))}
      {problem && !entry && (
        <Input.Error data-problem tabIndex={-1}>
          {sentenceOf('rules', problem)}
        </Input.Error>
      )}
      <Group gap="xs">
        <Button variant="default" size="xs" disabled={rules.length === MOST_RULES} onClick={add}>
          Add a rule
        </Button>
        <Text size="sm" c="dimmed" flex="1 1 14rem">
          {rules.length === 0
            ? 'Send some visitors elsewhere, by device, country, language, time or chance.'
            : 'The first rule that fits wins. Everyone else goes to the destination.'}
        </Text>
      </Group>
    </Stack>
  );
}

interface ConditionsProps {
  when: When;
  problemAt: (kind: Kind) => string | undefined;
  onChange: (when: When) => void;
}

function Conditions({ when, problemAt, onChange }: ConditionsProps) {
  const used = Object.keys(when) as Kind[];
  const [unused] = KINDS.filter((kind) => !used.includes(kind));
  const replace = (at: number, ...kinds: Kind[]): void =>
    onChange(
      Object.fromEntries(
        used.toSpliced(at, 1, ...kinds).map((kind) => [kind, when[kind] ?? emptyValue(kind)]),
      ),
    );
  return (
    <>
      {used.map((kind, at) => (
        <div key={at} className="condition">
          <NativeSelect
            aria-label={`Condition ${at + 1}`}
            data={KINDS.filter((each) => each === kind || !used.includes(each)).map((each) => ({
              value: each,
              label: `${at === 0 ? 'When' : 'and'} ${STARTS[each]}`,
            }))}
            value={kind}
            onChange={(event) => replace(at, event.target.value as Kind)}
          />
          <ConditionValue
            key={kind}
            label={`Value ${at + 1}`}
            kind={kind}
            when={when}
            error={problemAt(kind)}
            onChange={(value) => onChange({ ...when, [kind]: value })}
          />
          {used.length > 1 && (
            <CloseButton aria-label={`Remove condition ${at + 1}`} onClick={() => replace(at)} />
          )}
        </div>
      ))}
      {unused && (
        <Button
          variant="subtle"
          c="var(--mantine-color-anchor)"
          size="compact-sm"
          w="fit-content"
          onClick={() => replace(used.length, unused)}
        >
          Add a condition
        </Button>
      )}
    </>
  );
}
