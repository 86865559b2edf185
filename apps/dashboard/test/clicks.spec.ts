import { readFileSync } from 'node:fs';
import { openTab, startBrowser } from '../../../test/support/browser';
import { BROWSER, PHONE } from '../../../test/support/client';
import { describeWith } from '../../../test/support/programs';
import { until } from '../../../test/support/resources';
import { startService } from '../../../test/support/service';

const VISITS = `code,time,country,user_agent,ip,via,referrer
${`poster,2025-05-06 10:00,DE,"${PHONE}",192.0.2.1,qr,\n`.repeat(2)}poster,2025-05-07 10:00,DE,"${PHONE}",192.0.2.2,qr,
poster,2025-05-07 11:00,DE,"${PHONE}",192.0.2.3,link,mail.example
poster,2025-05-07 12:00,DE,"${BROWSER}",192.0.2.4,qr,
poster,2025-05-07 13:00,FR,"${PHONE}",192.0.2.5,qr,
,2025-05-07 14:00,DE,"${PHONE}",192.0.2.6,link,`;

describeWith(['chromium'], 'the Overview', () => {
  test('imported clicks are questioned by pressing rows, the map and a bar, through Back and a reload', async () => {
    const [browser, api] = await Promise.all([startBrowser(), startService()]);
    const poster = await api.createLink({
      short_code: 'poster',
      original_url: 'https://example.com/?utm_campaign=%3Cb%3Espring',
    });
    await api.createLink({ short_code: 'jobs' });
    const tab = await openTab(browser, api);
    const { page } = tab;
    const headlines = (figures) =>
      until(async () =>
        expect((await page.locator('.headlines .number').allInnerTexts()).map(Number)).toEqual(
          figures,
        ),
      );
    const pressRow = (name) => page.locator('.share').filter({ hasText: name }).click();
    const open = (name) => page.getByRole('tab', { name }).click();

    await tab.signIn(api.key, '/transfer');
    const dump = `INSERT INTO yourls_url VALUES ('old','https://example.com/','','2024-01-01 00:00:00','',1);
      INSERT INTO yourls_log VALUES (1,'2024-01-02 00:00:00','old','direct','','','DE');`;
    await tab
      .field('File to import')
      .setInputFiles({ name: 'old.sql', mimeType: 'text/plain', buffer: Buffer.from(dump) });
    for (const button of ['Import 1 row', 'Read it as past clicks', 'Import 1 row'])
      await tab.press(button);
    await tab.see('old.sql is imported');
    await tab
      .field('File to import')
      .setInputFiles({ name: 'visits.csv', mimeType: 'text/csv', buffer: Buffer.from(VISITS) });
    await tab.see('6 to import');
    await tab.type('Search for that link', 'job');
    await tab.select('Link of clicks that have no code', `localhost:${api.port}/jobs`);
    await tab.see('7 to import');
    await tab.inspect('import-clicks');
    await tab.press('Import 7 rows');
    await tab.see('visits.csv is imported');

    await page.goto('/app#/overview?from=2025-05-01&to=2025-05-31');
    await headlines([7, 6, 5]);
    await open('Campaigns');
    await pressRow('<b>spring');
    await headlines([6, 5, 5]);
    await open('Map');
    await page.locator('.map .visited').filter({ hasText: 'Germany' }).click();
    await pressRow('Phone');
    await headlines([4, 3, 3]);
    await open('Came by');
    await pressRow('QR code');
    await headlines([3, 2, 3]);
    await page.reload();
    await headlines([3, 2, 3]);
    await tab.see('Country: Germany');
    await until(async () => (await page.locator('.clicks li').count()) === 3);
    await tab.inspect('overview-filtered');

    await page.locator('.recharts-bar-rectangle path').first().click();
    await tab.see('Time: 6 May 2025');
    await headlines([2, 1, 2]);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      tab.press('Download every click'),
    ]);
    expect(readFileSync(await download.path(), 'utf8').match(/"qr","DE"/g)).toHaveLength(2);
    await page.goBack();
    await headlines([3, 2, 3]);

    await open('Top links');
    await pressRow('/poster');
    await tab.see('Back to the links');
    await tab.press('Clear the came by filter');
    await headlines([4, 3, 3]);
    await tab.press('Clear all');
    await headlines([6, 5, 5]);
    await tab.press('QR code');
    expect(await page.getByAltText('QR code').getAttribute('src')).toMatch(
      encodeURIComponent((await api.get(`/v2/urls/${poster.id}/qr?track=true`)).text),
    );

    await page.goto('/app#/overview?from=2025-05-01&to=2025-05-31&country=JP');
    await tab.see('No clicks match these filters');
    await page.goto('/app#/overview');
    await tab.press('Look at the last 10 years');
    await headlines([8, 7, 5]);
    await tab.inspect('overview-years');

    await page.goto(`/app#/links/${poster.id}?from=2025-05-01&to=2025-05-31&country=FR`);
    await tab.see('To example.com/?utm_campaign=');
    await tab.inspect('link-clicks');
    await tab.press('Delete all that match');
    await tab.see('This deletes 1 click of this link');
    await tab.see('from 1 May 2025 to 31 May 2025, with Country: France');
    await tab.inspect('delete-clicks');
    await tab.press('Delete 1 click');
    await tab.see('No clicks match these filters');
    expect((await api.get(`/v2/urls/${poster.id}`)).body.clicks).toBe(5);

    await page.goto(`/app#/links/${poster.id}?from=2025-05-07&to=2025-05-31&country=DE`);
    await tab.press('Delete all that match');
    await page.getByLabel('Also delete 2 such clicks outside these dates').check();
    await tab.inspect('delete-clicks-ever');
    await tab.press('Delete 5 clicks');
    await until(async () => (await api.get(`/v2/urls/${poster.id}`)).body.clicks === 0);
    expect(tab.faults).toEqual([]);
  });
});
