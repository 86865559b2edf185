import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openTab, startBrowser } from '../../../test/support/browser';
import { describeWith } from '../../../test/support/programs';
import { tempFolder } from '../../../test/support/resources';
import { startService } from '../../../test/support/service';

describeWith(['chromium'], 'the Status page', () => {
  test('is reached from a banner that only administrators get, and that goes when all is well', async () => {
    const BACKUP_DIR = tempFolder();
    const [api, browser] = await Promise.all([
      startService({ BACKUP_KEEP: '7', BACKUP_DIR }),
      startBrowser(),
    ]);
    await api.createLink({ title: 'A link' });
    const member = await openTab(browser, api);
    await member.signIn(
      (await api.created('/v2/keys', { name: 'own', user_id: (await api.createUser()).id })).key,
      '/status',
    );
    await member.see('There is no such page');

    const tab = await openTab(browser, api);
    await tab.signIn(api.key);
    await tab.see('There is no backup yet');
    await tab.inspect('status-banner');
    await tab.go('See what to do');
    await tab.page.reload();
    await tab.see('Needs attention', tab.rows.first());
    await tab.see('backup service runs', tab.rows.first());
    await tab.inspect('status');

    writeFileSync(join(BACKUP_DIR, 'waypost-20260101T000000Z.dump'), '');
    await tab.page.reload();
    await tab.see('The last backup is');
    await tab.page.goBack();
    await tab.see('A link');
    for (const { page, faults } of [tab, member])
      expect([await page.getByText('no backup yet').count(), faults]).toEqual([0, []]);
  });
});
