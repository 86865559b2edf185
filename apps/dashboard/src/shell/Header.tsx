import {
  ActionIcon,
  Button,
  Group,
  Text,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import {
  IconActivity,
  IconArrowsDownUp,
  IconBolt,
  IconChartBar,
  IconKey,
  IconLink,
  IconLogout,
  IconMenu2,
  IconMoon,
  IconShare,
  IconSun,
  IconTag,
  IconUserCircle,
  IconUsers,
  IconWebhook,
  IconWorld,
  IconX,
} from '@tabler/icons-react';
import { NavLink, useLocation } from 'react-router';
import { useHasReports } from '../api/lists';
import { SIGN_IN, signOut } from '../api/session';
import type { Me } from '../api/types';
import logo from '../logo.svg';
import { useShortcuts } from './shortcuts';

export function Brand() {
  return (
    <Group gap="xs" py="sm">
      <img src={logo} alt="" width={28} height={28} />
      <Text fw={700} size="lg">
        Waypost
      </Text>
    </Group>
  );
}

const pagesFor = (me: Me, hasReports: boolean) =>
  [
    { to: '/overview', name: 'Overview', Icon: IconChartBar },
    hasReports && { to: '/reports', name: 'Reports', Icon: IconShare },
    { to: '/tags', name: 'Tags', Icon: IconTag },
    { to: '/transfer', name: 'Import and export', Icon: IconArrowsDownUp },
    me.admin && { to: '/domains', name: 'Domains', Icon: IconWorld },
    me.admin && { to: '/users', name: 'People', Icon: IconUsers },
    me.admin && { to: '/webhooks', name: 'Webhooks', Icon: IconWebhook },
    me.admin && { to: '/status', name: 'Status', Icon: IconActivity },
    { to: '/keys', name: 'Keys', Icon: IconKey },
    { to: '/shortcuts', name: 'Shortcuts', Icon: IconBolt },
    me.username !== null && { to: '/account', name: 'Account', Icon: IconUserCircle },
  ].filter((page) => page !== false);

/** A column beside the page. On a phone it is a bar, whose button unfolds the rest. */
export function Header({ me }: { me: Me }) {
  const { setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const other = useComputedColorScheme() === 'dark' ? 'light' : 'dark';
  const { pathname } = useLocation();
  const [isUnfolded, { toggle, close }] = useDisclosure();
  const hasReports = useHasReports();
  useShortcuts();
  return (
    <header className="header" data-unfolded={isUnfolded || undefined}>
      <button
        type="button"
        className="skip"
        onClick={() => document.querySelector('main')?.focus()}
      >
        Skip to the page
      </button>
      <Brand />
      <Button
        className="unfold"
        variant="default"
        size="xs"
        leftSection={isUnfolded ? <IconX /> : <IconMenu2 />}
        aria-expanded={isUnfolded}
        onClick={toggle}
      >
        Menu
      </Button>
      <nav className="nav" aria-label="Pages" onClick={close}>
        <NavLink to="/" end className={pathname.startsWith('/links/') ? 'active' : undefined}>
          <IconLink /> Links
        </NavLink>
        {pagesFor(me, hasReports).map(({ to, name, Icon }) => (
          <NavLink key={to} to={to}>
            <Icon /> {name}
          </NavLink>
        ))}
      </nav>
      <div className="self">
        {!SIGN_IN.off && (
          <>
            <Text size="xs" c="dimmed" w="100%" truncate>
              Signed in as {me.username ?? 'an administrator'}
            </Text>
            <Button variant="default" size="xs" leftSection={<IconLogout />} onClick={signOut}>
              Sign out
            </Button>
          </>
        )}
        <ActionIcon
          variant="default"
          size={30}
          aria-label={`Use the ${other} theme`}
          title={`Use the ${other} theme`}
          onClick={() => setColorScheme(other)}
        >
          {other === 'dark' ? <IconMoon /> : <IconSun />}
        </ActionIcon>
      </div>
    </header>
  );
}
