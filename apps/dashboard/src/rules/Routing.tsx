import { Text } from '@mantine/core';
import { useApi } from '../api/queries';
import type { Link, Stats } from '../api/types';
import { countOf } from '../parts/format';
import { Panel } from '../parts/layout';
import { describeRule } from './conditions';

export function Routing({ link }: { link: Link }) {
  const stats = useApi<Stats>(`/v2/urls/${link.id}/stats`).data;
  const rows = [
    ...link.rules.map((rule, at) => [`${at + 1}. ${describeRule(rule)}`, rule.url] as const),
    ['Otherwise', link.original_url] as const,
  ];
  /** Clicks are counted by address, so rows that share one share a figure, which stands at the first. */
  const clicksOf = (address: string, at: number): string => {
    const [first, ...others] = rows.flatMap(([, each], index) => (each === address ? [index] : []));
    if (at !== first) return `Counted with rule ${(first ?? 0) + 1}`;
    const clicks = stats?.destinations?.find(({ name }) => name === address)?.clicks ?? 0;
    const sharers = others.map((index) =>
      index < link.rules.length ? `rule ${index + 1}` : '"Otherwise"',
    );
    return `${countOf(clicks, 'click')} in 30 days${sharers.length > 0 ? `, together with ${sharers.join(' and ')}` : ''}`;
  };
  return (
    <Panel title="Rules">
      <ol className="rows">
        {rows.map(([sentence, address], at) => (
          <li key={at} className="row wraps">
            <div>
              <Text size="sm" fw={600}>
                {sentence}
              </Text>
              <Text size="sm" c="dimmed" lineClamp={2}>
                {address}
              </Text>
            </div>
            <Text size="sm">{stats && clicksOf(address, at)}</Text>
          </li>
        ))}
      </ol>
    </Panel>
  );
}
