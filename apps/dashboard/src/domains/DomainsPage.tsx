import { Button, Group, Text } from '@mantine/core';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { remove, withQuery } from '../api/client';
import { DOMAINS } from '../api/lists';
import { useApi } from '../api/queries';
import type { Certificate, Domain, List } from '../api/types';
import { Actions } from '../parts/Actions';
import { Confirm } from '../parts/FormDialog';
import { Rows } from '../parts/Rows';
import { Page, Panel } from '../parts/layout';
import { CertificateState } from './CertificateState';
import { EditDomain } from './EditDomain';
import { dnsRecordFor } from './dns';

export function DomainsPage() {
  const [query, navigate] = [useApi<List<Domain>>(DOMAINS), useNavigate()];
  const home = query.data?.items.find(({ is_default }) => is_default);
  const [{ action, domain }, setDialog] = useState<{ action?: 'edit' | 'delete'; domain?: Domain }>(
    {},
  );
  const close = (): void => setDialog({});
  return (
    <Page
      title="Domains"
      actions={<Button onClick={() => setDialog({ action: 'edit' })}>Add a domain</Button>}
    >
      <Panel>
        <Rows query={query}>
          {(each) => (
            <li key={each.id} className="row">
              <Facts domain={each} home={home ?? each} />
              <Actions
                name={each.host}
                main={{ label: 'Edit', run: () => setDialog({ action: 'edit', domain: each }) }}
                more={[
                  {
                    label: 'Show its links',
                    run: () => void navigate(withQuery('/', { domain: each.host })),
                  },
                  !each.is_default && {
                    label: 'Delete',
                    dangerous: true,
                    run: () => setDialog({ action: 'delete', domain: each }),
                  },
                ]}
              />
            </li>
          )}
        </Rows>
      </Panel>
      {action === 'edit' && <EditDomain domain={domain} onClose={close} />}
      {action === 'delete' && domain && (
        <Confirm
          title={`Delete ${domain.host}?`}
          send={() => remove(`${DOMAINS}/${domain.id}`)}
          onClose={close}
        >
          A domain can be deleted only once it has no links, not even archived ones.
        </Confirm>
      )}
    </Page>
  );
}

function Facts({ domain, home }: { domain: Domain; home: Domain }) {
  const certificate = useApi<List<Certificate>>('/v2/certificates').data?.items.find(
    ({ domain_id }) => domain_id === domain.id,
  );
  const facts = [
    domain.name && `Named ${domain.name}`,
    domain.color && `Colour #${domain.color}`,
    domain.logo_url && 'Has a logo',
    domain.root_url && `The home page leads to ${domain.root_url}`,
    domain.not_found_url && `Unknown codes lead to ${domain.not_found_url}`,
    domain.gone_url && `Ended links lead to ${domain.gone_url}`,
    domain.shared && 'Every member sees its links',
    domain.ignore_case && 'Letter case is ignored',
  ];
  return (
    <div>
      <Group gap="xs">
        <Text fw={600}>{domain.base_url}</Text>
        {domain.is_default && <span className="tag">Default</span>}
      </Group>
      <Text size="sm">
        {domain.is_default
          ? 'This is the BASE_URL setting of the server.'
          : `At your DNS provider, set ${dnsRecordFor(domain, home)}.`}
      </Text>
      {certificate && <CertificateState certificate={certificate} />}
      <Text size="sm" c="dimmed">
        {facts.filter(Boolean).join(' · ')}
      </Text>
    </div>
  );
}
