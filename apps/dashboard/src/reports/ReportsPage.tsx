import { Anchor, Text } from '@mantine/core';
import { IconShare } from '@tabler/icons-react';
import { useState } from 'react';
import { Link as RouterLink } from 'react-router';
import { remove, withQuery } from '../api/client';
import { REPORTS, useNames } from '../api/lists';
import type { Me, Report } from '../api/types';
import { Actions } from '../parts/Actions';
import { Confirm } from '../parts/FormDialog';
import { Rows, usePage } from '../parts/Rows';
import { formatDate, hasPassed } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Empty } from '../parts/states';
import { ShareReportButton } from './ShareReport';

function subjectOf({ url_id, tag, domain }: Report): [name: string, page: string] {
  if (url_id !== null) return ['One link', `/links/${url_id}`];
  return [
    tag ? `The tag ${tag}` : `The domain ${domain ?? ''}`,
    withQuery('/overview', { tag, domain }),
  ];
}

export function ReportsPage({ me }: { me: Me }) {
  const [query, names] = [usePage<Report>(REPORTS, {}), useNames()];
  const [doomed, setDoomed] = useState<Report>();
  const factsOf = ({ user_id, created_at, expires_at }: Report) => [
    `made ${formatDate(created_at)}`,
    user_id !== me.user_id &&
      `by ${names.find(({ id }) => id === user_id)?.username ?? (user_id === null ? 'a key' : `person ${user_id}`)}`,
    expires_at && `${hasPassed(expires_at) ? 'ended' : 'ends'} ${formatDate(expires_at)}`,
  ];
  return (
    <Page title="Reports" actions={<ShareReportButton />}>
      <Panel>
        <Rows
          query={query}
          empty={
            <Empty title="No reports here" icon={<IconShare />}>
              A report shows the figures of a tag, a domain or a link to people who have no account.
            </Empty>
          }
        >
          {(report) => {
            const [subject, page] = subjectOf(report);
            return (
              <li key={report.id} className="row">
                <div>
                  <Text fw={600}>{report.name}</Text>
                  <Text size="sm" c="dimmed">
                    <Anchor component={RouterLink} to={page} inherit underline="always">
                      {subject}
                    </Anchor>{' '}
                    · {factsOf(report).filter(Boolean).join(' · ')}
                  </Text>
                </div>
                <Actions
                  name={report.name}
                  main={{ label: 'Revoke', run: () => setDoomed(report) }}
                />
              </li>
            );
          }}
        </Rows>
      </Panel>
      {doomed && (
        <Confirm
          title={`Revoke "${doomed.name}"?`}
          action="Revoke"
          send={() => remove(`${REPORTS}/${doomed.id}`)}
          onClose={() => setDoomed(undefined)}
        >
          Its address stops working at once, for everyone who has it.
        </Confirm>
      )}
    </Page>
  );
}
