import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { createDatabase } from '../../../test/support/postgres';
import { describeWith } from '../../../test/support/programs';
import { tempFolder, until } from '../../../test/support/resources';
import { runToEnd, serve } from '../../../test/support/service';
import { openTab, startBrowser } from '../../../test/support/browser';

const HTML = '<img src=x onerror=alert(1)>';

describeWith(['chromium'], 'the dashboard', () => {
  let browser, db, api, tab, page;
  beforeAll(async () => {
    [browser, db] = await Promise.all([startBrowser(), createDatabase()]);
    api = await serve({ DATABASE_URL: db.url });
  });
  beforeEach(async () => {
    await api.get('/v2/stats');
    // It may lose a deadlock with the service's reads.
    await until(() =>
      db.query(
        'TRUNCATE urls, events, click_totals, click_sums, day_summaries RESTART IDENTITY CASCADE; DELETE FROM users; DELETE FROM domains WHERE id > 1',
      ),
    );
    tab = await openTab(browser, api);
    page = tab.page;
  });

  const signIn = async (route = '/') => {
    await page.goto(/http\S+#key=\S+/.exec(api.stderr)[0]);
    await tab.see('Sign out');
    await page.goto(`/#${route}`);
  };
  const downloaded = async (button) => {
    const [download] = await Promise.all([page.waitForEvent('download'), tab.press(button)]);
    return readFileSync(await download.path());
  };

  test('signs in with a key, and out again', async () => {
    const policy = (await page.goto('/')).headers()['content-security-policy'];
    expect(policy).toMatch(/^default-src 'none'/);
    expect(policy).not.toContain('unsafe');
    await tab.press('Use a key');
    await tab.type('Key', 'wrong');
    await page.keyboard.press('Enter');
    await tab.see('That key is not valid');
    await tab.inspect('sign-in');
    await tab.type('Key', api.key);
    await page.keyboard.press('Enter');
    await tab.see('No links yet');
    await tab.inspect('empty');
    await tab.press('Sign out');
    await tab.see('Forgotten your password?');

    await signIn();
    expect(page.url()).not.toContain(api.key);
    expect(tab.faults).toEqual([]);
  });

  test('shows the clicks of all links and of one, with its QR code', async () => {
    await runToEnd({ DATABASE_URL: db.url }, { args: ['demo'] });
    await signIn();
    await tab.see('Launch announcement');
    await page
      .getByRole('img', { name: /[1-9]\d* clicks in the last 14 days/ })
      .first()
      .waitFor();
    await tab.inspect('links');
    await page.getByRole('link', { name: 'Overview' }).click();
    await tab.see('Germany', tab.rows);
    await tab.see('Download every click');
    await page.locator('.recharts-bar-rectangle').first().waitFor({ state: 'attached' });
    await tab.inspect('overview');

    const [link] = (await api.get('/v2/urls?q=demo-launch')).body.items;
    await api.patch(`/v2/urls/${link.id}`, { max_visits: 100_000 });
    await page.goto(`/#/links/${link.id}`);
    await tab.see('limit: 100000');
    await tab.see(`${link.clicks.toLocaleString('en-GB')} clicks in all`);
    await tab.see('Download every click');
    await tab.see(/^[\d,]+ of 100,000 used$/);
    await tab.inspect('link');
    await tab.press('QR code');
    expect((await downloaded('PNG, 2048 pixels')).subarray(1, 4).toString()).toBe('PNG');
    await tab.press('Done');
    await page.getByLabel('Range').selectOption('custom');
    await tab.fill('From', '2020-01-01');
    await tab.fill('To', '2020-01-31');
    await tab.see('No clicks in this range');
    await tab.inspect('range');
    await tab.fill('To', '2019-01-31');
    await tab.see('The start must be before the end');
    expect(tab.faults).toEqual([]);
  });

  test("shows users' HTML as text", async () => {
    const link = await api.createLink({ title: HTML, tags: [HTML] });
    await api.patch(`/v2/urls/${link.id}`, { title: HTML });
    for (const Referer of [`https://${HTML}/`, `https://site.example/${HTML}`])
      await api.visit(link.short_code, { Referer });
    await signIn();
    await tab.see(HTML, tab.rows);
    await page.getByRole('link', { name: HTML }).click();
    await page.getByRole('heading', { name: HTML }).waitFor();
    await Promise.all([tab.see('site.example'), tab.see(`title: ${HTML}`)]);
    expect([await page.locator('img[src=x]').count(), tab.faults]).toEqual([0, []]);
  });

  test('imports a dropped file after a preview, and exports', async () => {
    await signIn('/transfer');
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(
        new File(['code,url\none,https://example.com/1\ntwo,not an address\n'], 'links.csv'),
      );
      return transfer;
    });
    await page.getByText('Drop a file here').dispatchEvent('drop', { dataTransfer });
    await tab.see('2 rows read · 1 to import');
    await page.getByRole('row', { name: /^3 "url" must start with http/ }).waitFor();
    await tab.inspect('import');
    expect(await db.count('urls')).toBe(0);

    const release = await db.hold('LOCK urls');
    await tab.press('Import 1 row');
    await page.getByRole('progressbar').waitFor();
    await release();
    await tab.see('links.csv is imported');
    expect((await downloaded('Download CSV')).toString()).toContain(
      '"one","https://example.com/1"',
    );
    await page.getByLabel('File to import').setInputFiles({
      name: 'a.xlsx',
      mimeType: 'application/zip',
      buffer: Buffer.from('PK\x03\x04'),
    });
    await tab.see('Save it as CSV');
    expect(tab.faults).toEqual([]);
  });

  test('a messy file is mended on disk and run again, with its choices kept', async () => {
    await signIn('/transfer');
    const path = join(tempFolder(), 'fair.csv');
    const write = (end, picture) =>
      writeFileSync(
        path,
        `Kód,Kam,${picture ? 'Obraz,' : ''}Valid until,Status\nfair,www.example.com/fair,${picture}${end},active\n`,
      );
    const pick = async () => {
      const [chooser] = await Promise.all([
        page.waitForEvent('filechooser'),
        page.getByLabel('File to import').locator('..').click(),
      ]);
      await chooser.setFiles(path);
    };
    write('31.04.2037', 'https://example.com/fair.png,');
    await pick();
    await tab.see('No column could be told to hold the destinations');
    await tab.inspect('import-undecided');
    await tab.select('Kam', 'Destination');
    await tab.see('A row with no code is imported only once that is mended');
    await tab.select('Obraz', 'Title');
    await tab.see('Not used: Kód.');
    await tab.select('Kód', 'Code');
    await Promise.all([tab.see('localhost/fair'), tab.see('"Kam" has no scheme')]);
    await tab.press('Import 1 row');
    await tab.see('fair.csv is imported');

    await pick();
    await tab.see('1 already there');
    write('30.04.2037', '');
    await tab.select('Time zone of the dates in the file', 'Asia/Tokyo');
    await tab.see('has changed or moved since you chose it');
    await pick();
    await tab.see('1 different');
    await page.getByLabel('Update the links that are here already').check();
    await tab.see('What the update will change');
    await page.getByRole('row', { name: /^Active of .* no yes$/ }).waitFor();
    await tab.inspect('import-update');
    await tab.press('Update 1 link');
    expect((await downloaded('Download the rows with their short links')).toString()).toContain(
      '/fair","updated"',
    );
    expect((await api.get('/v2/urls')).body.items).toMatchObject([
      { state: 'running', expires_at: '2037-04-30T14:59:59Z' },
    ]);
    expect(tab.faults).toEqual([]);
  });

  test('reported cells are corrected on the screen, and no choice passes to another file', async () => {
    await api.createLink({ short_code: 'taken' });
    await signIn('/transfer');
    const pick = (name, text) =>
      page
        .getByLabel('File to import')
        .setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(text) });
    await pick(
      'links.csv',
      'Code,URL,Expires,Note\ntaken,https://example.com/1,,a\ntalk,https://example.com/2,31.04.2037,b\n,https://example.com/3;,,c',
    );
    await tab.see('3 problems');
    await tab.select('Note', 'Title');
    await page.getByRole('cell', { name: 'b', exact: true }).waitFor();
    await page.getByLabel('Code, line 2').fill('free');
    await page.getByLabel('Expires, line 3').fill('30.04.2037');
    await page.getByLabel('URL, line 4').fill('https://example.com/3');
    expect(await page.getByRole('button', { name: 'Import 1 row' }).isDisabled()).toBe(true);
    await tab.inspect('import-mending');
    await tab.press('Check 3 corrections');
    await Promise.all([tab.see('0 problems'), tab.see('3 cells corrected')]);
    await tab.press('Import 3 rows');
    await tab.see('links.csv is imported');
    expect((await api.get('/v2/urls?state=running')).body.items).toMatchObject([
      { original_url: 'https://example.com/3', title: 'c' },
      { short_code: 'talk', expires_at: expect.stringMatching(/^2037-0/) },
      { short_code: 'free' },
      { short_code: 'taken' },
    ]);

    await pick('tags.csv', 'Code,Tags,Note\ntalk,autumn,private');
    await page.getByLabel('Update the links that are here already').check();
    await tab.see('Not used: Note.');
    await tab.press('Update 1 link');
    await tab.see('tags.csv is imported');
    const [talk] = (await api.get('/v2/urls?short_code=talk')).body.items;
    expect([talk.title, talk.tags]).toEqual(['b', ['autumn']]);

    await pick('unknown.csv', 'Kısa,URL\nığdır,https://example.com/4');
    await tab.see('No column is read as the code');
    await tab.select('Kısa', 'Code');
    await tab.press('Import 1 row');
    await tab.see('unknown.csv is imported');
    await pick('moved.csv', 'Code,URL\nığdır,https://example.com/5');
    await page.getByLabel('Update the links that are here already').check();
    await tab.see(/changes the destination of localhost:\d+\/ığdır\./);
    await tab.inspect('import-new-destination');
    expect(tab.faults).toEqual([]);
  });

  test("a preview's encoding, columns and domains can be changed, and its problems saved", async () => {
    await signIn('/transfer');
    const text =
      'Link,Destination,Имя,Clicks\nhttps://old.example/docs,https://example.com/1,Весна,n/a';
    await page.getByLabel('File to import').setInputFiles({
      name: 'old.csv',
      mimeType: 'text/csv',
      buffer: iconv.encode(text, 'windows-1251'),
    });
    await tab.see('Line 1 is not UTF-8 text');
    await Promise.all([tab.see('Весна'), tab.see('Âåñíà')]);
    await tab.inspect('import-encodings');
    await page.getByRole('radio', { name: 'Cyrillic (windows-1251)' }).check();
    await Promise.all([
      tab.see('Not used: Имя'),
      tab.see('old.example (1 row)'),
      tab.see('reserved on the default domain'),
    ]);
    await page.getByLabel('Add them as domains').check();
    await tab.see('1 to import');
    await page.getByRole('combobox', { name: 'Имя' }).selectOption('title');
    await page
      .getByRole('row', { name: 'old.example/docs https://example.com/1 Весна Active 0' })
      .waitFor();
    await tab.inspect('import-choices');
    expect((await downloaded('Download the problems')).toString()).toContain(
      '2,"Will be imported without its clicks',
    );
    expect([await db.count('urls'), await db.count('domains')]).toEqual([0, 1]);
    await tab.press('Import 1 row');
    await tab.see('old.csv is imported');
    const [link] = (await api.get('/v2/urls')).body.items;
    expect([link.short_url, link.title, tab.faults]).toEqual([
      'https://old.example/docs',
      'Весна',
      [],
    ]);
  });

  test('manages users and keys; a user sees less, and is signed out when revoked', async () => {
    await api.createLink();
    await signIn('/users');
    await tab.see('Nobody here');
    await tab.press('Add a person');
    await tab.type('Username', 'editor');
    await tab.type('Email', 'editor@example.com');
    await tab.press('Save');
    await tab.see('Invite editor');
    await tab.press('Cancel');
    await tab.see('editor@example.com', tab.rows);
    await tab.inspect('users');
    await tab.choose('editor', 'New key');
    await tab.type('Name', 'Laptop');
    await tab.press('Make key');
    await tab.copySecret();
    await tab.inspect('new-key');
    await tab.press('Done');

    const theirs = await openTab(browser, api);
    await theirs.page.goto(`/#key=${await tab.clipboard()}`);
    await theirs.see('No links yet');
    expect(await theirs.page.getByRole('link', { name: 'People' }).count()).toBe(0);

    await page.bringToFront();
    await page.goto('/#/keys');
    await tab.see('editor · made');
    await tab.inspect('keys');
    await tab.press('Revoke Laptop');
    await tab.press('Revoke', tab.dialog);
    await tab.dialog.waitFor({ state: 'detached' });
    await theirs.page.goto('/#/overview');
    await theirs.see('Your sign-in has ended');
    expect([...tab.faults, ...theirs.faults]).toEqual([]);
  });

  test('shows that it is loading, and that the server has failed', async () => {
    const release = await db.hold('LOCK urls');
    await signIn();
    await page.getByRole('status', { name: 'Loading' }).waitFor();
    await db.query(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${await until(async () => {
        const searching = `datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%page.sort_key%'`;
        return (await db.count(`pg_stat_activity WHERE ${searching}`)) > 0 && searching;
      })}`,
    );
    await tab.see('The database is unavailable');
    await tab.inspect('error');
    await release();
    await tab.press('Try again');
    await tab.see('No links yet');
    await page.goto('/#/links/999');
    await tab.see('There is no such link');
    expect(tab.faults).toEqual([]);
  });

  test("visitors' pages are accessible, and work with no JavaScript", async () => {
    await api.createLink({ short_code: 'off', is_active: false });
    await api.createLink({ short_code: 'locked', password: 'sésame' });
    for (const [code, heading] of [
      ['absent', 'Link not found'],
      ['off', 'no longer active'],
      ['locked', 'is protected'],
    ]) {
      await page.goto(`/${code}`);
      await tab.see(heading, page.getByRole('main'));
      await tab.inspect(`visitor-${code}`);
    }
    const plain = await openTab(browser, api, { javaScriptEnabled: false });
    await plain.page.goto('/locked');
    await plain.type('Password', 'wrong');
    await plain.press('Continue');
    await plain.see('That password is not right');
    await plain.type('Password', 'sésame');
    // The form's own request is sent by the test, so that the browser follows no redirect.
    const answered = new Promise((resolve) =>
      plain.page.route('**/locked', async (route) => {
        resolve(await route.fetch({ maxRedirects: 0 }));
        await route.fulfill({ body: '' });
      }),
    );
    await plain.press('Continue');
    expect([(await answered).status(), (await answered).headers().location]).toEqual([
      303,
      'https://example.com/',
    ]);
    expect([...tab.faults, ...plain.faults]).toEqual([]);
  });
});
