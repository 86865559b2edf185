import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { readFileSync } from 'node:fs';
import { openTab, startBrowser } from '../../../test/support/browser';
import { logoOf, scan } from '../../../test/support/pictures';
import { describeWith } from '../../../test/support/programs';
import { times } from '../../../test/support/resources';
import { startService } from '../../../test/support/service';
import { until } from '../../../test/support/until';

describeWith(['chromium'], 'campaigns, print and the office in the dashboard', () => {
  let browser, api, tab, page;
  beforeAll(async () => void (browser = await startBrowser()));

  async function open(route) {
    api = await startService();
    tab = await openTab(browser, api);
    page = tab.page;
    await tab.signIn(api.key, route);
  }

  async function downloaded(button) {
    const [download] = await Promise.all([page.waitForEvent('download'), tab.press(button)]);
    return readFileSync(await download.path());
  }

  async function paste(text) {
    await page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
    await page.keyboard.press('Control+V');
  }

  /** As a browser draws it. */
  async function scanSvg(svg) {
    const blank = await page.context().newPage();
    await blank.setContent(svg.toString());
    const { text } = scan(await blank.locator('svg').screenshot());
    await blank.close();
    return text;
  }

  test('twelve channels give twelve links in one step, as a table, a sheet and QR codes', async () => {
    await open('/');
    await api.createLink({ short_code: 'taken' });
    await tab.press('Many links');
    await tab.type('Destination', 'example.com/sale?utm_source=old#top');
    await tab.type('Campaign name', '=spring sale');
    await tab.type('Source 1', 'poster');
    await tab.type('Medium 1', 'print');
    await tab.type('Code 1', 'taken\n');
    await paste(times(11, (n) => `site${n}\tsocial\r\n`).join(''));
    await tab.press('Make 12 links');
    await tab.see('This code is already taken');
    await tab.inspect('many-links');
    await tab.type('Code 1', 'spring');
    await tab.press('Make 12 links');
    await tab.see('12 links made');
    await tab.inspect('many-links-made');
    expect(await api.leadsTo('spring')).toBe(
      'https://example.com/sale?utm_source=poster&utm_medium=print&utm_campaign=%3Dspring%20sale#top',
    );

    const sheet = parse(await downloaded('Download a sheet'), { bom: true });
    expect([sheet.length, sheet[1].slice(0, 2)]).toEqual([
      13,
      ["'=spring sale: poster / print", `http://localhost:${api.port}/spring`],
    ]);
    await tab.press('Copy as a table');
    await tab.see('Copied');
    expect(parse(await tab.clipboard(), { delimiter: '\t' })).toEqual(sheet);
    const files = Object.entries(unzipSync(await downloaded('Download a zip of QR codes')));
    expect([files.length, files[22][0]]).toEqual([24, expect.stringMatching(/^svg\/12 .*site10/)]);
    expect(await scanSvg(Buffer.from(files[22][1]))).toBe(`${sheet[12][1]}?_qr`);

    await tab.press('Done');
    await page.goto(`/app#/?tag=${encodeURIComponent('=spring sale')}`);
    await page.reload();
    await until(async () => expect(await tab.rows.count()).toBe(12));
    expect(
      parse(await downloaded('Export this list, with all its pages'), { bom: true }),
    ).toHaveLength(13);

    await page.getByRole('heading', { name: 'Links' }).click();
    await paste('example.com/a\n\nTitle B\thttps://example.com/b\nftp://example.com/c');
    await tab.press('Make 3 links');
    await tab.see('Line 4 (ftp://example.com/c): The destination must start with');
    await tab.inspect('many-addresses');
    await tab.field('Addresses').press('Control+End');
    await page.keyboard.press('Shift+Home');
    await page.keyboard.press('Backspace');
    await tab.press('Make 2 links');
    await tab.see('Title B', tab.dialog);
    expect(tab.faults).toEqual([]);
  });

  test('renames, duplicates and archives a link, with an undo', async () => {
    await open('/');
    await tab.press('New link');
    await tab.type('Destination', 'example.com/find?q={path}');
    await tab.type('Code', 'serch');
    await tab.press('Path, set');
    await tab.see('/serch/ABC-1 leads to example.com/find?q=ABC-1');
    await tab.inspect('path');
    await tab.press('Make the link');
    await tab.press('Done');

    await tab.choose('serch', 'Edit');
    await tab.type('Code', 'search');
    await tab.see('/serch keeps working');
    await tab.press('Save');
    await tab.choose('search', 'Duplicate');
    await tab.type('Code', 'copy');
    await tab.press('Make the link');
    await tab.press('Done');
    for (const code of ['serch', 'search', 'copy'])
      expect(await api.leadsTo(`${code}/two%20words`)).toBe(
        'https://example.com/find?q=two%20words',
      );

    await tab.choose('search', 'Edit');
    await tab.press('Aliases, set');
    await tab.press('Remove serch');
    await tab.see('/serch will stop working');
    await tab.inspect('aliases');
    await tab.press('Cancel');
    await tab.press('Discard');

    await tab.choose('search', 'Archive');
    await tab.see('/search is archived');
    await tab.press('Undo');
    await tab.see('1 link restored');
    await until(async () => expect(await tab.rows.count()).toBe(2));
    await tab.field('Select this page').check();
    await tab.inspect('selection');
    await tab.press('Archive');
    await tab.press('Archive', tab.dialog);
    await tab.press('Show the archived links');
    await page.reload();
    await tab.choose('search', 'Restore');
    await tab.see('/search is restored');
    await tab.inspect('archive');
    await page.goBack();
    await tab.see('2 clicks');
    expect([await api.leadsTo('serch'), await api.leadsTo('copy')]).toEqual([
      'https://example.com/find?q=',
      410,
    ]);
    expect(tab.faults).toEqual([]);
  });

  test("archives all of a tag's links at once, and says when archived links match too", async () => {
    await open('/');
    const links = times(30, () => ({ original_url: 'https://example.com/old', tags: ['2025'] }));
    await api.created('/v2/urls/batch', { links });
    await tab.go('Tags');
    await tab.choose('2025', 'Archive its links');
    await tab.press('Archive', tab.dialog);
    await tab.see('30 links archived');

    await tab.go('Links');
    await tab.press('New link');
    await tab.type('Destination', 'example.com/old-again');
    await tab.press('Password');
    await tab.field('Password for visitors').and(page.locator(':focus')).waitFor();
    await page.keyboard.type('open sesame\n');
    await tab.see('Visitors need it');
    await tab.press('Done');
    await tab.type('Search', 'old');
    await tab.press('Archived links match too: show them');
    await until(async () => expect(await tab.rows.count()).toBe(25));
    expect(tab.faults).toEqual([]);
  });

  test("a brand's colour and logo reach the QR code and the visitor's page", async () => {
    await open('/domains');
    const link = await api.createLink({ short_code: 'poster', password: 'p' });
    const logo = (buffer) =>
      tab.field('Logo').setInputFiles({ name: 'logo.png', mimeType: 'image/png', buffer });
    await tab.press('Edit localhost');
    await tab.type('Name', 'Nord & Süd');
    await tab.type('Colour', '#0a4d8c');
    await logo(Buffer.from('GIF89a'));
    await tab.press('Save');
    await tab.see('The logo must be a PNG file');
    await tab.inspect('brand');
    await logo(logoOf(400, 160));
    await tab.press('Save');
    await tab.see('Has a logo');

    await tab.go('Links');
    await tab.choose('poster', 'QR code');
    await tab.type('Colour', '#ffee00');
    await tab.see('The colour has too little contrast');
    await tab.type('Colour', 'c2410c');
    await until(async () =>
      expect(await page.getByAltText('QR code').getAttribute('src')).toMatch(/c2410c.*image/),
    );
    await tab.inspect('qr-style');
    expect(await scanSvg(await downloaded('SVG, for any size'))).toBe(`${link.short_url}?_qr`);
    const longest = await api.createLink({ short_code: 'x'.repeat(100) });
    for (const style of [
      'logo=true',
      'logo=true&color=ffffff&background=111111',
      'background=fff7ed',
    ]) {
      const { text } = await api.get(`/v2/urls/${longest.id}/qr?${style}`);
      expect(await scanSvg(text)).toBe(longest.short_url);
    }

    const visitor = await openTab(browser, api, { locale: 'de-AT' });
    await visitor.page.goto('/poster');
    await visitor.type('Passwort', 'falsch');
    await visitor.press('Weiter');
    await visitor.see('Das Passwort stimmt nicht.');
    await visitor.page.waitForFunction(() => document.querySelector('img').naturalWidth === 400);
    await visitor.inspect('visitor-brand');
    expect([...tab.faults, ...visitor.faults]).toEqual([]);
  });
});
