import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { PHONE } from '../../../test/support/client';
import { describeWith } from '../../../test/support/programs';
import { onCleanup, times, until } from '../../../test/support/resources';
import { startService } from '../../../test/support/service';
import { openTab, startBrowser } from '../../../test/support/browser';

const CAMPAIGN = 'utm_source=poster&utm_campaign=spring%20sale';

describeWith(['chromium'], 'domains, rules and many links in the dashboard', () => {
  let browser, api, tab, page;
  beforeAll(async () => void (browser = await startBrowser()));

  async function open(route, env) {
    api = await startService(env);
    tab = await openTab(browser, api);
    page = tab.page;
    await tab.signIn(api.key, route);
  }

  test('adds a domain, and makes a campaign link on it with a rule', async () => {
    await open('/domains', { BASE_URL: 'https://s.example.org' });
    await tab.press('Add a domain');
    await tab.type('Address', 'go.example.org');
    await tab.type('The home page leads to', 'example.org');
    await tab.inspect('domain-form');
    await tab.press('Save');
    await tab.see('set a CNAME record for go.example.org that points to s.example.org');
    await tab.inspect('domains');
    expect(await api.leadsTo('', { Host: 'go.example.org' })).toBe('https://example.org');

    await tab.go('Links');
    await tab.press('New link');
    await tab.type('Destination', 'example.com/old?utm_source=poster');
    await tab.select('Domain', 'go.example.org', tab.dialog);
    await tab.type('Code', 'docs');
    await tab.press('Campaign, set');
    await tab.type('Campaign name', 'spring sale');
    await tab.type('Destination', 'example.com/sale?a=1#top');
    await tab.inspect('campaign');
    await tab.press('Rules');
    await tab.press('Add a rule');
    await tab.type('Send the visitor to', 'apps.example/ios');
    await tab.press('Campaign, set');
    await tab.press('Make the link');
    await tab.see('The list must not be empty');
    await tab.type('Value 1', 'iphone');
    await tab.press('Add a condition');
    await tab.select('Condition 2', 'query');
    await tab.type('Value 2', 'from=poster');
    await tab.press('Add a rule');
    const second = page.getByRole('group', { name: 'Rule 2' });
    await tab.press('+ Android', second);
    await tab.press('Add a condition', second);
    await tab.select('Condition 2', 'percent', second);
    await tab.field('Value 2', second).pressSequentially('25');
    await tab.type('Send the visitor to', 'apps.example/ios', second);
    await tab.inspect('rule-editor');
    await tab.press('Make the link');
    await tab.see('https://go.example.org/docs');

    const visit = (headers) =>
      api.leadsTo('docs?from=poster', { Host: 'go.example.org', ...headers });
    expect([
      await visit({ 'User-Agent': PHONE }),
      await visit({ 'User-Agent': PHONE }),
      await visit(),
    ]).toEqual([
      ...times(2, () => `https://apps.example/ios?${CAMPAIGN}`),
      `https://example.com/sale?a=1&${CAMPAIGN}#top`,
    ]);
    await tab.press('Done');
    await tab.go('example.com/sale');
    await tab.see(
      '2 clicks in 30 days, together with rule 2',
      tab.rows.filter({
        hasText: 'When the system is iOS, and the link is opened with ?from=poster',
      }),
    );
    await tab.see(
      'Counted with rule 1',
      tab.rows.filter({ hasText: 'Android, and the visitor is among a random 25%' }),
    );
    await tab.see('1 click in 30 days', tab.rows.filter({ hasText: 'Otherwise' }));
    await tab.inspect('link-with-rules');
    await tab.press('Edit');
    await tab.press('Rules, set');
    await tab.press('Remove the rule', page.getByRole('group', { name: 'Rule 1' }));
    await tab.press('Save');
    await until(async () => (await visit({ 'User-Agent': PHONE })).includes('example.com/sale'));

    await tab.go('Domains');
    await tab.press('Edit go.example.org');
    await tab.type('Address', 'new.example.org\n');
    await page.locator('button:focus', { hasText: 'Save anyway' }).waitFor();
    await tab.see('printed or sent with https://go.example.org will stop working');
    await tab.inspect('domain-moves');
    await tab.press('Save anyway');
    await tab.see('https://new.example.org', tab.rows);
    expect(tab.faults).toEqual([]);
  });

  test('sorts, changes many links, renames a tag, and shows and saves its statistics', async () => {
    await open('/keys');
    const { host } = await api.createDomain('go.example.org');
    await api.createLink({ short_code: 'fresh', domain: host });
    await api.upload(
      '/v2/imports/urls',
      'code,url,created,clicks\nold,https://example.com/1,2013-01-01,9\nolder,https://example.com/2,2012-01-01,1',
    );
    await Promise.all([api.visit('old'), api.visit('fresh', { Host: host })]);
    await api.get(`/v2/stats?domain=${host}`);
    await page.goto('/app#/');
    await tab.see('/fresh', tab.rows.first());
    await tab.select('Order', 'clicks');
    await tab.see('10 clicks', tab.rows.first());
    await tab.select('Domain', 'localhost');
    await until(async () => (await tab.rows.count()) === 2);

    await page.getByLabel('Select this page').check();
    await tab.inspect('selection');
    await tab.press('Add tags');
    await tab.type('Tags', 'archive', tab.dialog);
    await tab.press('Add tags', tab.dialog);
    await tab.see('archive', tab.rows.last());
    await tab.field('Select old').uncheck();
    await tab.press('Delete');
    await tab.press('Delete', tab.dialog);
    await until(async () => (await tab.rows.count()) === 1);

    await page.getByRole('link', { name: 'Tags' }).click();
    await tab.choose('archive', 'Rename or merge');
    await tab.type('New name', 'a/b');
    await tab.press('Rename', tab.dialog);
    await tab.see('a/b', tab.rows);
    await tab.inspect('tags');
    await tab.press('Statistics a/b');
    await tab.see('1 click, 1 unique');
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      tab.press('Download figures'),
    ]);
    expect(readFileSync(await file.path(), 'utf8').match(/"top_urls".*/g)).toEqual([
      expect.stringContaining('/old","1"'),
    ]);
    await tab.select('Domain', host);
    await tab.see('No clicks match these filters');
    await tab.select('Tag', '');
    await tab.see('/fresh', tab.rows);
    expect(tab.faults).toEqual([]);
  });

  test('works under a path that a proxy strips, and without the proxy', async () => {
    const proxy = createServer((incoming, answer) => {
      const path = /^\/s(?:\/|$)(.*)/.exec(incoming.url)?.[1];
      if (path === undefined) return answer.writeHead(502).end();
      const options = {
        host: '127.0.0.1',
        port: api.port,
        path: `/${path}`,
        method: incoming.method,
        headers: incoming.headers,
      };
      incoming.pipe(
        request(options, (given) =>
          given.pipe(answer.writeHead(given.statusCode, given.headers)),
        ).on('error', () => answer.destroy()),
      );
    }).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    onCleanup(() => proxy.close().closeAllConnections());
    const { port } = proxy.address();
    await open('/', { BASE_URL: `http://localhost:${port}/s` });
    await tab.see('No links yet');

    const outer = await openTab(browser, { port });
    const failures = [];
    outer.page.on('response', (answer) => answer.status() === 502 && failures.push(answer.url()));
    await outer.page.goto(`/s#key=${api.key}`);
    await outer.press('New link');
    await outer.type('Destination', 'example.com');
    await outer.press('Make the link');
    await outer.see(`http://localhost:${port}/s/`);
    await until(() =>
      outer.page.getByAltText('QR code').evaluate((image) => image.naturalWidth > 0),
    );
    await outer.press('Done');
    await api.visit((await api.get('/v2/urls')).body.items[0].short_code);
    for (const path of ['/s/', '/s/app/']) {
      await outer.page.goto(`${path}#/overview`);
      await outer.page.locator('.recharts-bar-rectangle').first().waitFor({ state: 'attached' });
    }
    await outer.page.goto('/s/docs');
    await outer.see('Shorten an address');
    expect([...failures, ...tab.faults, ...outer.faults]).toEqual([]);
  });

  test("visitors' pages for a preview and a confirmation are accessible", async () => {
    await open('/');
    await api.createLink({
      short_code: 'plain',
      original_url: `https://example.com/${'long'.repeat(40)}`,
    });
    await api.createLink({ short_code: 'asks', confirm: true });
    for (const [code, heading] of [
      ['plain+', 'Where this link leads'],
      ['asks+', 'no preview'],
      ['asks', 'Open this link?'],
    ]) {
      await page.goto(`/${code}`);
      await tab.see(heading, page.getByRole('main'));
      await tab.inspect(`visitor-${code}`);
    }
    expect(tab.faults).toEqual([]);
  });
});
