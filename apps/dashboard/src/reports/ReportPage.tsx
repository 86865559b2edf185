import { Button, Container, Group, Text, Title } from '@mantine/core';
import { IconPrinter } from '@tabler/icons-react';
import type { CSSProperties } from 'react';
import { isSignedOut } from '../api/queries';
import { Gate } from '../sign-in/Gate';
import { Statistics } from '../stats/Statistics';
import { useStatistics } from '../stats/use-statistics';

/** What someone with a report's address sees. They have no account. */
export function ReportPage({ token }: { token: string }) {
  const { query } = useStatistics({ token });
  const report = query.data?.report;
  if (isSignedOut(query.error))
    return (
      <Gate title="This report has ended">
        <Text size="sm">
          It was revoked or has expired, or a part of its address is missing. Ask whoever sent it
          for a new one.
        </Text>
      </Gate>
    );
  const { name, host, color } = report?.domain ?? {};
  return (
    <div className="report" style={{ '--brand': `#${color ?? '4c6ef5'}` } as CSSProperties}>
      <Container component="main" size={1100} className="content">
        <title>{report ? `${report.name} · ${name ?? host}` : 'Report'}</title>
        <Group justify="space-between" mb="md">
          <div>
            <Text fw={700}>{name ?? host}</Text>
            <Title size="h2">{report?.name ?? 'Report'}</Title>
          </div>
          <Button
            variant="default"
            className="no-print"
            leftSection={<IconPrinter />}
            onClick={() => print()}
          >
            Print
          </Button>
        </Group>
        <Statistics token={token} />
      </Container>
    </div>
  );
}
