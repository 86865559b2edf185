import { Button, Group, Kbd, Text } from '@mantine/core';
import { IconBookmark } from '@tabler/icons-react';
import { Copy } from '../parts/Copy';
import { Page, Panel } from '../parts/layout';

const KEYS = [
  ['N', 'Make a new link'],
  ['Ctrl or ⌘ + V', 'In the list, make a new link from the address that you have copied'],
  ['/', 'Search the links'],
  ['Ctrl or ⌘ + K', 'Search, also from inside a field'],
  ['Enter', 'Make the link, and then copy it'],
];

function bookmarklet(): string {
  const form = JSON.stringify(`${location.origin}${location.pathname}#/?`);
  const script = `void open(${form}+new URLSearchParams({url:location.href,title:document.title}),'_blank','noopener')`;
  // A browser decodes the address before it runs it.
  return `javascript:${script.replaceAll('%', '%25')}`;
}

export function ShortcutsPage() {
  return (
    <Page title="Shortcuts">
      <Panel title="Shorten the page that you are on">
        <Text size="sm" mb="sm">
          Drag this button to your bookmarks bar. On any page, the bookmark then opens Waypost with
          that page’s address and title filled in. On a phone, copy it, and paste it as the address
          of a bookmark.
        </Text>
        <Group gap="xs">
          <Button
            component="a"
            leftSection={<IconBookmark />}
            // React refuses to write such an address itself.
            ref={(link) => link?.setAttribute('href', bookmarklet())}
            onClick={(event) => event.preventDefault()}
          >
            Shorten with Waypost
          </Button>
          <Copy text={bookmarklet()} variant="default" />
        </Group>
      </Panel>
      <Panel title="Keys">
        <ul className="rows">
          {KEYS.map(([key, effect]) => (
            <li key={key} className="row">
              <Text size="sm">{effect}</Text>
              <Kbd c="inherit">{key}</Kbd>
            </li>
          ))}
        </ul>
      </Panel>
    </Page>
  );
}
