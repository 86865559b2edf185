import { Anchor, Button, Group, Stack, Text } from '@mantine/core';
import { IconArrowLeft, IconCornerDownRight, IconPencil, IconQrcode } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link as RouterLink, useNavigate, useParams } from 'react-router';
import { withQuery } from '../api/client';
import { nameOfTeam, useTeams } from '../api/lists';
import { useApi } from '../api/queries';
import { mayManage, seesAll } from '../api/session';
import type { Link } from '../api/types';
import { Actions } from '../parts/Actions';
import { Copy } from '../parts/Copy';
import { countOf, formatDate, shortLinkText } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { hasFailed, Loaded } from '../parts/states';
import { RETURNING } from '../parts/view';
import { Routing } from '../rules/Routing';
import { Statistics } from '../stats/Statistics';
import { History } from './History';
import { nameOf } from './LinkRow';
import { Settings } from './Settings';
import { Status } from './Status';
import { lastList } from './last-list';
import { useLinkActions } from './link-actions';

export function LinkPage() {
  const path = `/v2/urls/${Number(useParams().id)}`;
  const navigate = useNavigate();
  const query = useApi<Link>(path);
  const { actionsOf, dialog } = useLinkActions(
    () => void navigate(lastList(), { replace: true, state: RETURNING }),
  );
  const buttonsOf = (link: Link) => {
    const { edit, qr, rest } = actionsOf(link);
    return (
      <Group gap={6}>
        <Copy text={link.short_url} size="xs" px="xs" />
        <Button variant="default" size="xs" px="xs" leftSection={<IconQrcode />} onClick={qr.run}>
          {qr.label}
        </Button>
        {edit && (
          <Button
            variant="default"
            size="xs"
            px="xs"
            leftSection={<IconPencil />}
            onClick={edit.run}
          >
            {edit.label}
          </Button>
        )}
        <Actions name={link.short_code} more={rest} />
      </Group>
    );
  };
  return (
    <>
      <Anchor
        component={RouterLink}
        to={lastList()}
        state={RETURNING}
        size="sm"
        display="block"
        w="fit-content"
        mb={4}
      >
        <IconArrowLeft /> Back to the links
      </Anchor>
      <Page title={query.data && !hasFailed(query) ? nameOf(query.data) : 'Link'}>
        <Loaded query={query}>
          {(link) => (
            <>
              <Summary link={link}>{buttonsOf(link)}</Summary>
              <Statistics linkId={link.id} />
              {link.rules.length > 0 && <Routing link={link} />}
              {(seesAll() || mayManage(link)) && <History path={`${path}/history`} />}
            </>
          )}
        </Loaded>
      </Page>
      {dialog}
    </>
  );
}

function Summary({ link, children }: { link: Link; children: ReactNode }) {
  const teams = useTeams();
  return (
    <Panel>
      <Stack gap="xs">
        <Group justify="space-between" gap="xs">
          <Anchor href={link.short_url} target="_blank" rel="noreferrer" fw={700} size="xl">
            {shortLinkText(link.short_url)}
          </Anchor>
          {children}
        </Group>
        <Text size="sm" c="dimmed" lineClamp={3}>
          <IconCornerDownRight /> {link.original_url}
        </Text>
        <div className="summary">
          <Text fw={700}>{countOf(link.clicks, 'click')} in all</Text>
          <Status link={link} />
          <span>{link.owner ? `Owner: ${link.owner.username}` : 'No owner'}</span>
          {link.team_id !== null && <span>Team: {nameOfTeam(teams, link.team_id)}</span>}
          <span>Made {formatDate(link.created_at)}</span>
          {link.tags.map((tag) => (
            <RouterLink key={tag} to={withQuery('/', { tag })} className="tag">
              {tag}
            </RouterLink>
          ))}
        </div>
      </Stack>
      <Settings link={link} />
    </Panel>
  );
}
