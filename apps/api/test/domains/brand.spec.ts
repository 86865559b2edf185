import { logoOf, putLogo, scan } from '../../../../test/support/pictures';
import { startService } from '../../../../test/support/service';
import { WORDS } from '../../src/features/redirects/pages/words';

const NAME = '<script>alert(1)</script> & "Co"';

let api, domain;
beforeAll(async () => {
  api = await startService();
  domain = await api.createDomain('brand.example', { name: NAME, color: '#0a4d8c' });
  domain = (await putLogo(api, domain, logoOf(300, 120))).body;
});

const pageAt = (code, language) =>
  api.visit(code, { Host: domain.host, Accept: 'text/html', 'Accept-Language': language });

test.each([
  ...Object.keys(WORDS).map((language) => [language, language]),
  ['pt-BR,en;q=0.8', 'pt'],
  ['sv, en;q=0.1, ZH-Hant;q=0.5', 'zh'],
  ['de;q=0, constructor, *', 'en'],
])('every page for %j is in %s, small, and has the name as text', async (header, language) => {
  const make = async (fields) =>
    (await api.createLink({ domain: domain.host, ...fields })).short_code;
  const pages = {
    not_found: 'nothing',
    gone: await make({ is_active: false }),
    confirm: await make({ confirm: true }),
  };
  for (const [name, code] of Object.entries(pages)) {
    const { text, headers } = await pageAt(code, header);
    expect([headers['content-language'], Buffer.byteLength(text) < 3000]).toEqual([language, true]);
    for (const part of [
      `lang="${language}"`,
      `<h1>${WORDS[language][name][0]}</h1>`,
      '&#60;script&#62;',
      '#0a4d8c',
    ])
      expect(text).toContain(part);
    expect(text).not.toMatch(/<script|\/\//);
  }
  expect(JSON.stringify(WORDS[language])).not.toMatch(/[<>&]/);
});

test('the logo is served from the domain itself, and goes when it is removed', async () => {
  const [, path] = /<img src="\/([^"]+)"/.exec(
    (await pageAt('x', 'en')).text.replaceAll('&#38;', '&'),
  );
  expect(await api.visit(path, { Host: domain.host })).toMatchObject({
    bytes: logoOf(300, 120),
    headers: { 'content-type': 'image/png', 'cache-control': expect.stringContaining('immutable') },
  });
  expect((await api.visit(path)).status).toBe(404);

  const other = await api.createDomain();
  await putLogo(api, other, logoOf(16));
  expect((await api.get(`/v2/domains/${other.id}/logo`)).bytes).toEqual(logoOf(16));
  await api.delete(`/v2/domains/${other.id}/logo`);
  expect((await api.visit('x', { Host: other.host, Accept: 'text/html' })).text).not.toContain(
    '<img',
  );
  await putLogo(api, other, logoOf(16));
  expect((await api.delete(`/v2/domains/${other.id}`)).status).toBe(204);
});

/** A small picture's header before a large one's pixels. */
const understated = () => Buffer.concat([logoOf(16).subarray(0, 33), logoOf(1000).subarray(33)]);

test.each([
  ['an SVG', () => Buffer.from('<svg onload="alert(1)"/>'), 400, 'must be a PNG'],
  ['half a PNG', () => logoOf(300).subarray(0, 200), 400, 'damaged'],
  ['more pixels than it says', understated, 400, 'damaged'],
  ['too wide', () => logoOf(2049, 16), 400, '2049 × 16 pixels'],
  ['too small', () => logoOf(15), 400, '16 to 2048'],
  ['too large a file', () => Buffer.concat([logoOf(16), Buffer.alloc(205_000)]), 413, '200 KB'],
])('a logo that is %s is refused, and the old one stays', async (_, make, status, words) => {
  expect(await putLogo(api, domain, make())).toMatchObject({
    status,
    body: { detail: expect.stringContaining(words) },
  });
  expect((await api.get(`/v2/domains/${domain.id}/logo`)).bytes).toEqual(logoOf(300, 120));
});

describe.each(['a', 'summer-sale', 'x'.repeat(100), '🎉'.repeat(100)])(
  'the QR code of %s',
  (short_code) => {
    let link;
    beforeAll(async () => void (link = await api.createLink({ domain: domain.host, short_code })));

    test.each([
      'color=000000',
      '',
      'color=c2410c&background=fff7ed',
      'color=ffffff&background=111111',
    ])('is read with %j, with and without the logo', async (colors) => {
      for (const [size, logo] of [
        [64, false],
        [64, true],
        [300, true],
      ]) {
        const { bytes } = await api.get(
          `/v2/urls/${link.id}/qr?format=png&track=true&size=${size}&logo=${logo}&${colors}`,
        );
        const { text, has, colorAt } = scan(bytes);
        const { color = '0a4d8c', background = 'ffffff' } = Object.fromEntries(
          new URLSearchParams(colors),
        );
        expect({
          size,
          logo,
          text,
          ink: has(color),
          corner: colorAt(0),
          middle: colorAt(0.5) === 'c00000',
        }).toEqual({
          ...{ size, logo, text: `${link.short_url}?_qr` },
          ...{ ink: true, corner: background, middle: logo },
        });
      }
    });
  },
);

test('a QR code for print has its size, and one that cannot be scanned is refused', async () => {
  const [link, plain] = [await api.createLink({ domain: domain.host }), await api.createLink()];
  expect(
    scan((await api.get(`/v2/urls/${link.id}/qr?format=png&size=2048&logo=true`)).bytes),
  ).toMatchObject({ text: link.short_url, width: 2048 });
  for (const [query, words] of [
    ['color=ffee00', 'too little contrast'],
    ['background=222222', 'too little contrast'],
    ['color=red', 'RRGGBB'],
    ['logo=true', 'has none'],
  ]) {
    const { status, text } = await api.get(`/v2/urls/${plain.id}/qr?${query}`);
    expect([status, text]).toEqual([400, expect.stringContaining(words)]);
  }
});
