import { Text } from '@mantine/core';
import { useApi } from '../api/queries';
import type { Status } from '../api/types';
import { Page, Panel } from '../parts/layout';
import { Loaded } from '../parts/states';

type Check = Status['checks'][number];

const TITLES: Record<Check['name'], string> = {
  database: 'Database',
  certificates: 'Certificates',
  backups: 'Backups',
  disk: 'Disk',
  clicks: 'Storing clicks',
  floods: 'Floods of visits',
  webhooks: 'Webhooks',
  proxy: 'Visitors’ addresses',
};

const STATES: Record<Check['state'], string> = {
  warning: 'Needs attention',
  ok: 'Fine',
  off: 'Not in use',
};

const rank = ({ state }: Check): number => Object.keys(STATES).indexOf(state);

export function StatusPage() {
  const query = useApi<Status>('/v2/status');
  return (
    <Page title="Status">
      <Panel>
        <Loaded query={query}>
          {({ checks }) => (
            <ul className="rows">
              {[...checks]
                .sort((a, b) => rank(a) - rank(b))
                .map(({ name, state, summary, advice }) => (
                  <li key={name} className="row wraps">
                    <div>
                      <Text size="sm" fw={600}>
                        {TITLES[name]}
                      </Text>
                      <Text size="sm">{summary}</Text>
                      {advice && (
                        <Text size="sm" c="dimmed">
                          {advice}
                        </Text>
                      )}
                    </div>
                    <span className="state" data-state={state}>
                      {STATES[state]}
                    </span>
                  </li>
                ))}
            </ul>
          )}
        </Loaded>
      </Panel>
      <Text size="sm" c="dimmed">
        Settings such as BACKUP_KEEP go in the file .env on the server, in the folder that Waypost
        is started from, and hold from its next start. There, “waypost check” shows this page to a
        monitor.
      </Text>
    </Page>
  );
}
