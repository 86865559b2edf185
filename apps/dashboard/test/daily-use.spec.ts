import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { claimPort } from '../../api/src/runtime/http/claim-port';
import { openTab, startBrowser } from '../../../test/support/browser';
import { describeWith } from '../../../test/support/programs';
import { tempFolder, times, until } from '../../../test/support/resources';
import { startService } from '../../../test/support/service';

const ASSETS = 'dist/apps/dashboard/assets';

describeWith(['chromium'], 'daily use of the dashboard', () => {
  let browser, api, tab, page;
  beforeAll(async () => {
    const DATA_DIR = tempFolder();
    mkdirSync(`${DATA_DIR}/certificates/challenges`, { recursive: true });
    // Nothing listens there, so every order of a certificate fails.
    const acme = {
      DATA_DIR,
      ACME_EMAIL: 'operator@example.com',
      ACME_DIRECTORY: `https://127.0.0.1:${await claimPort('127.0.0.1', 0)}/`,
    };
    [browser, api] = await Promise.all([startBrowser(), startService(acme)]);
  });
  beforeEach(async () => {
    tab = await openTab(browser, api);
    page = tab.page;
  });

  const signIn = (route) => tab.signIn(api.key, route);
  const focusOn = (label) => page.locator(`[aria-label="${label}"]:focus`).waitFor();

  test('signing in and seeing the list takes under 200 KB, and one request for all trends', async () => {
    await Promise.all(
      times(30, (n) => api.createLink({ title: `Launch announcement ${n}`, tags: ['social'] })),
    );
    const paths = [];
    page.on('request', (request) => paths.push(request.url().replace(/.*?\/\/[^/]*/, '')));
    await page.goto('/');
    await tab.press('Use a key');
    await tab.type('Key', api.key);
    await page.keyboard.press('Enter');
    await until(async () => (await page.getByRole('img', { name: 'last 14 days' }).count()) === 25);
    expect([...new Set(paths)].filter((path) => path.includes('stats'))).toEqual([
      expect.stringContaining('/v2/stats/trends'),
    ]);

    const files = [...new Set(paths)].filter((path) => path !== '/v2/session');
    // Over plain HTTP, browsers ask only for gzip.
    for (const encoding of ['gzip', 'br']) {
      const answers = await Promise.all(
        files.map((path) => api.get(path, { headers: { 'Accept-Encoding': encoding } })),
      );
      expect(answers.filter(({ status }) => status !== 200)).toEqual([]);
      expect(answers.reduce((sum, { bytes }) => sum + bytes.length, 0)).toBeLessThan(200_000);
    }
    const script = files.find((path) => path.endsWith('.js'));
    const refused = await api.get(script, {
      headers: { 'Accept-Encoding': 'br', Range: 'bytes=9999999-' },
    });
    expect([refused.status, refused.body]).toEqual([404, { error: 'Not found' }]);
    expect(tab.faults).toEqual([]);
  });

  test("each of Mantine's components that is in use has its styles", () => {
    const classesIn = (ending) =>
      new Set(
        readdirSync(ASSETS)
          .filter((name) => name.endsWith(ending))
          .flatMap(
            (name) => readFileSync(`${ASSETS}/${name}`, 'utf8').match(/\bm_[\da-f]{6,8}\b/g) ?? [],
          ),
      );
    const [used, styled] = [[...classesIn('.js')], classesIn('.css')];
    const sheets = 'node_modules/@mantine/core/styles';
    const missing = readdirSync(sheets).filter((name) => {
      const sheet = readFileSync(`${sheets}/${name}`, 'utf8');
      return used.some((each) => !styled.has(each) && sheet.includes(each));
    });
    expect([used.length > 50, missing]).toEqual([true, []]);
  });

  test("last month's best link is set against the month before, and the figures refresh", async () => {
    const [best, former] = [
      await api.createLink({ short_code: 'best' }),
      await api.createLink({ short_code: 'former' }),
    ];
    const today = new Date(new Date().toLocaleString('en-US', { timeZone: 'Europe/Berlin' }));
    const clicks = (count, { id }, monthsAgo) =>
      times(count, (n) => ({
        url_id: id,
        event_type: 'redirect',
        timestamp: new Date(
          Date.UTC(today.getFullYear(), today.getMonth() - monthsAgo, 10 + n),
        ).toISOString(),
      }));
    await api.post('/v2/imports/events', [
      ...clicks(6, best, 1),
      ...clicks(2, best, 2),
      ...clicks(3, former, 2),
    ]);
    await page.clock.install();
    await signIn('/overview');
    await page.getByLabel('Range').selectOption('Last month');
    await until(() => /from=\d+-\d+-01&to=[\d-]+&tz=Europe%2FBerlin$/.test(page.url()));
    await page.reload();
    await tab.see('Against 5 in the period before');
    expect(await tab.rows.first().innerText()).toMatch(/^localhost:\d+\/best\s+6\s+200%$/);
    await tab.see(/the best was \S+\/former, with 3 clicks/);

    const colleague = await openTab(browser, api, { timezoneId: 'Pacific/Auckland' });
    await colleague.signIn(api.key, page.url().split('#')[1]);
    await Promise.all([
      colleague.see('Europe/Berlin time. Against 5'),
      colleague.see("Everyone's links are counted"),
    ]);
    await colleague.page.close();
    await tab.select('Bars', 'By week');
    await tab.rows.first().getByRole('link').click();
    await Promise.all([tab.see('Back to the links'), tab.see('Against 2 in the period before')]);
    expect([await tab.field('Range').inputValue(), await tab.field('Bars').inputValue()]).toEqual([
      'last-month',
      'week',
    ]);
    await tab.select('Range', 'This month');
    await tab.see(/the period before \(1\b/);

    await page.goto(`/#/links/${former.id}?range=nonsense`);
    await tab.see('No clicks in this range');
    await api.visit('former');
    await page.clock.fastForward(11_000);
    await until(async () => (await page.locator('.headlines .number').first().innerText()) === '1');

    // A refresh that fails must not close a dialog and lose its text.
    await tab.press('Edit');
    await tab.type('Title', 'half typed');
    await page.route('**/v2/urls/**', (route) => route.abort());
    await page.clock.fastForward(11_000);
    await tab.see('The server cannot be reached');
    expect(await page.getByLabel('Title').inputValue()).toBe('half typed');
    expect(tab.faults).toEqual([]);
  });

  test('keys lead to search and to a new link, and lose none of what is typed next', async () => {
    await signIn('/keys');
    await page.getByRole('heading', { name: 'Keys' }).click();
    await page.keyboard.type('//n/a');
    await until(() => page.url().endsWith('#/?q=n%2Fa'));
    await page.keyboard.press('Enter');
    await page.keyboard.type('nnew.example');
    expect(await tab.field('Destination').inputValue()).toBe('new.example');
    await page.keyboard.press('Escape');
    await tab.press('Discard');
    await page.keyboard.press('Control+k');
    await focusOn('Search');
    expect(await tab.field('Search').inputValue()).toBe('n/a');
    await page.goBack();
    await until(async () => (await tab.field('Search').inputValue()) === '');
    expect(tab.faults).toEqual([]);
  });

  test('the bookmarklet opens the form filled in, and makes nothing by itself', async () => {
    await signIn('/shortcuts');
    const bookmark = await page
      .getByRole('link', { name: 'Shorten with Waypost' })
      .getAttribute('href');
    await tab.inspect('shortcuts');
    const [from, before] = ['/robots.txt?a=1&b=100%25+x#top', await api.db.count('urls')];
    await page.goto(from);
    const [form] = await Promise.all([
      page.context().waitForEvent('page'),
      page.evaluate((href) => {
        document.title = '"Q&A" <b>';
        Object.assign(document.createElement('a'), { href }).click();
      }, bookmark),
    ]);
    const typed = await Promise.all(
      ['Destination', 'Title'].map((label) => form.getByLabel(label).inputValue()),
    );
    expect([...typed, await api.db.count('urls')]).toEqual([
      `http://localhost:${api.port}${from}`,
      '"Q&A" <b>',
      before,
    ]);
    await until(() => form.url().endsWith('#/'));
    expect(tab.faults).toEqual([]);
  });

  test("a domain shows its certificate's state, and a failed order can be tried again", async () => {
    await api.createDomain('go.example.org');
    await until(() => api.stdout.includes('No certificate for go.example.org'));
    await signIn('/domains');
    await Promise.all([
      tab.see('The last order failed: connect ECONNREFUSED'),
      tab.see('Only a public name'),
    ]);
    await tab.inspect('certificates');
    await tab.press('Try now');
    await until(() => api.stdout.match(/No certificate for go/g).length === 2);
    expect(tab.faults).toEqual([]);
  });

  test('a page whose code has gone after an upgrade says so, and loads anew', async () => {
    await signIn();
    await page.route('**/KeysPage*', (route) => route.fulfill({ status: 404 }), { times: 1 });
    await page.getByRole('link', { name: 'Keys' }).click();
    await tab.see('This part could not be loaded');
    await tab.press('Try again');
    await page.getByRole('heading', { name: 'Keys' }).waitFor();
    expect(tab.faults).toEqual([]);
  });
});
