import { Anchor, Container } from '@mantine/core';
import { useState } from 'react';
import { Link, Route, Routes, useMatch } from 'react-router';
import { isSignedOut } from '../api/queries';
import { SIGN_IN, useMeQuery } from '../api/session';
import { LinksPage } from '../links/LinksPage';
import { later } from '../parts/later';
import { Page } from '../parts/layout';
import { hasUnsaved } from '../parts/leaving';
import { Empty, Loaded } from '../parts/states';
import { useScrollPlace } from '../parts/view';
import { FirstAccount } from '../sign-in/FirstAccount';
import { SignInPage } from '../sign-in/SignInPage';
import { Banner } from '../status/Banner';
import { Header } from './Header';

const AccountPage = later('AccountPage', () => import('../access/AccountPage'));
const KeysPage = later('KeysPage', () => import('../access/KeysPage'));
const PeoplePage = later('PeoplePage', () => import('../access/PeoplePage'));
const TeamsPage = later('TeamsPage', () => import('../access/TeamsPage'));
const AuditPage = later('AuditPage', () => import('../audit/AuditPage'));
const ReportPage = later('ReportPage', () => import('../reports/ReportPage'));
const ReportsPage = later('ReportsPage', () => import('../reports/ReportsPage'));
const EnrolPage = later('EnrolPage', () => import('../sign-in/EnrolPage'));
const DomainsPage = later('DomainsPage', () => import('../domains/DomainsPage'));
const LinkPage = later('LinkPage', () => import('../links/LinkPage'));
const InvitationPage = later('InvitationPage', () => import('../sign-in/InvitationPage'));
const OverviewPage = later('OverviewPage', () => import('../stats/OverviewPage'));
const StatusPage = later('StatusPage', () => import('../status/StatusPage'));
const TagsPage = later('TagsPage', () => import('../tags/TagsPage'));
const TransferPage = later('TransferPage', () => import('../transfer/TransferPage'));
const WebhooksPage = later('WebhooksPage', () => import('../webhooks/WebhooksPage'));
const ShortcutsPage = later('ShortcutsPage', () => import('./ShortcutsPage'));

export function App() {
  const token = useMatch('/report/:token')?.params.token;
  return token ? <ReportPage key={token} token={token} /> : <Dashboard />;
}

function Dashboard() {
  const query = useMeQuery();
  const isHome = useMatch('/') !== null;
  const token = useMatch('/invitation/:token')?.params.token;
  // Not `error`, which is cleared while the query is tried again, and would empty the form.
  const [refusal, setRefusal] = useState<string>();
  // It lasts until the page loads again, as the recovery codes come after the factor is on.
  const [mustEnrol, setMustEnrol] = useState(false);
  if (query.data?.second_factor === 'required' && !mustEnrol) setMustEnrol(true);
  useScrollPlace();
  // An open form outlives the sign-in. Having sent nothing is no news.
  const isOut = isSignedOut(query.error) && !query.isFetching && !hasUnsaved();
  if (refusal === undefined && query.error && isOut)
    setRefusal(query.error.message.replace(/^API key missing.*/, ''));
  if (token) return <InvitationPage token={token} />;
  if (refusal !== undefined) return <SignInPage reason={refusal} />;
  const me = query.data;
  if (!me)
    return (
      <Container component="main" py="xl">
        <Loaded query={query}>{() => null}</Loaded>
      </Container>
    );

  if (mustEnrol) return <EnrolPage />;

  return (
    <div className="frame">
      <Header me={me} />
      <Container component="main" size={1200} tabIndex={-1} className="content">
        {me.admin && <Banner />}
        {isHome && me.user_id === null && !SIGN_IN.off && <FirstAccount />}
        <Routes>
          <Route path="/" element={<LinksPage />} />
          <Route path="/links/:id" element={<LinkPage />} />
          <Route path="/overview" element={<OverviewPage />} />
          <Route path="/transfer" element={<TransferPage me={me} />} />
          <Route path="/tags" element={<TagsPage />} />
          {me.admin && <Route path="/domains" element={<DomainsPage />} />}
          <Route path="/keys" element={<KeysPage me={me} />} />
          {me.admin && <Route path="/users" element={<PeoplePage me={me} />} />}
          {me.admin && <Route path="/users/teams" element={<TeamsPage />} />}
          {me.admin && <Route path="/users/audit" element={<AuditPage />} />}
          <Route path="/reports" element={<ReportsPage me={me} />} />
          {me.admin && <Route path="/webhooks" element={<WebhooksPage />} />}
          {me.admin && <Route path="/status" element={<StatusPage />} />}
          <Route path="/shortcuts" element={<ShortcutsPage />} />
          {me.username && <Route path="/account" element={<AccountPage me={me} />} />}
          <Route
            path="*"
            element={
              <Page title="Not found">
                <Empty title="There is no such page">
                  <Anchor component={Link} to="/" underline="always">
                    Back to the links
                  </Anchor>
                </Empty>
              </Page>
            }
          />
        </Routes>
      </Container>
    </div>
  );
}
