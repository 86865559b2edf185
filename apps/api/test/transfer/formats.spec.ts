import fc from 'fast-check';
import iconv from 'iconv-lite';
import { startService } from '../../../../test/support/service';
import { textRow, workbookOf } from '../../../../test/support/workbook';

// Every sample is made up.
const TO = 'https://example.com/fair';

let api;
beforeAll(async () => void (api = await startService()));
beforeEach(async () => {
  await api.db.query(
    `DELETE FROM urls; DELETE FROM domains WHERE id > 1; UPDATE domains SET root_url = NULL`,
  );
  await api.get('/v2/domains');
});

const run = async (file, query = '', who = {}) => {
  const body = typeof file === 'string' || Buffer.isBuffer(file) ? file : JSON.stringify(file);
  return (await api.send('POST', `/v2/imports/urls?${query}`, { body, ...who })).body;
};
const links = async () => (await api.get('/v2/urls?limit=1000')).body.items.reverse();
const messages = (report) => report.problems.map(({ line, message }) => `${line}: ${message}`);
const containing = (...texts) => texts.map((text) => expect.stringContaining(text));
const columns = (choices) => `columns=${encodeURIComponent(JSON.stringify(choices))}`;

/** The dry run's report is the real one, and a second run changes nothing. */
async function importTwice(file, query = '') {
  const dry = await run(file, `${query}&dry_run=true`);
  const [report, stored] = [await run(file, query), await links()];
  expect(report).toEqual(dry);
  expect([(await run(file, query)).imported, await links()]).toEqual([0, stored]);
  return [report, stored];
}

test.each([
  [
    'polr',
    `id,short_url,long_url,ip,clicks,secret_key,is_disabled,is_api\n4,hid,${TO},192.0.2.1,3,k9,0,0\n5,off,${TO},,3,,1,0\n6,on,${TO},,3,NULL,0,0`,
    [
      { short_code: 'hid', is_active: false },
      { short_code: 'off', is_active: false },
      { short_code: 'on', is_active: true, clicks: 3 },
    ],
    ['2: Imported as inactive: secret_key'],
    ['id', 'ip', 'is_api'],
  ],
  [
    'sink',
    {
      count: 2,
      links: [
        {
          id: 'x',
          url: TO,
          slug: 'a',
          createdAt: 1600000000,
          updatedAt: 1600000000,
          expiration: 1650000000,
        },
        { id: 'y', url: TO, slug: 'b', redirectWithQuery: true, unsafe: true },
      ],
    },
    [
      { short_code: 'a', expires_at: '2022-04-15T05:20:00Z' },
      { short_code: 'b', forward_query: true, is_active: false },
    ],
    ['1: Imported as inactive: unsafe'],
    ['id'],
  ],
  [
    'shortio',
    `id\tshort_url\toriginal_url\tpath\tclicks_limit\tttl\texpire_at\tarchived\nl_1\thttps://s.test/p/q\t${TO}\tp/q\t2\t2031-01-01\t2030-01-01T00:00:00.000000+0000\ttrue`,
    [{ short_code: 'p/q', max_visits: 2, expires_at: '2030-01-01T00:00:00Z', is_active: true }],
    [],
    ['id', 'archived'],
  ],
  [
    'shlink',
    {
      shortUrls: {
        data: [
          {
            shortCode: 'v1.2',
            longUrl: TO,
            visitsSummary: { total: 7, nonBots: 5, bots: 2 },
            meta: { validSince: '2020-01-01T00:00:00+01:00', validUntil: null, maxVisits: 9 },
            forwardQuery: true,
            hasRedirectRules: true,
          },
        ],
        pagination: { currentPage: 1 },
      },
    },
    [
      {
        short_code: 'v1.2',
        clicks: 5,
        bot_clicks: 2,
        max_visits: 9,
        starts_at: '2019-12-31T23:00:00Z',
        forward_query: true,
      },
    ],
    [],
    ['visitsSummary.total', 'hasRedirectRules'],
  ],
  [
    'bitly',
    {
      links: [
        {
          id: 's.test/9Zz',
          link: 'https://s.test/9Zz',
          custom_bitlinks: ['https://s.test/one', 'https://s.test/no(x'],
          long_url: TO,
          archived: true,
        },
      ],
    },
    [{ short_code: 'one', is_active: true }, { short_code: '9Zz' }],
    ['1: short_code must have only'],
    ['id', 'archived'],
  ],
  [
    'dub',
    [
      {
        domain: 's.test',
        key: 'a/b',
        url: TO,
        shortLink: 'https://s.test/a/b',
        expiredUrl: TO,
        tags: [{ id: 't', name: 'ads' }],
        user: { name: 'u', status: 'x' },
        password: null,
      },
    ]
      .map((entry) => JSON.stringify(entry))
      .join('\n'),
    [{ short_code: 'a/b', tags: ['ads'], title: '', is_active: true }],
    [],
    ['expiredUrl', 'user.name', 'user.status'],
  ],
  [
    'yourls',
    `-- phpMyAdmin SQL Dump\nINSERT INTO \`y_url\` (\`url\`, \`keyword\`, \`title\`, \`clicks\`) VALUES\n('${TO}', 'a', 'It\\'s; (DROP)', 2),\n('${TO}', concat('b'), '', 0);\nINSERT INTO y_log VALUES (1);`,
    [{ short_code: 'a', title: "It's; (DROP)", clicks: 2 }],
    ['4: keyword is an expression'],
    ['table y_log'],
  ],
  [
    'yourls',
    {
      links: {
        link_1: {
          shorturl: 'https://s.test/a',
          url: TO,
          timestamp: '2020-01-01 00:00:00',
          ip: '',
          clicks: '4',
        },
      },
      stats: { total_links: 1 },
    },
    [{ short_code: 'a', clicks: 4 }],
    [],
    [],
  ],
  [
    'netlify',
    `# old pages\n/a ${TO}\n/b/c/\t${TO}#top  301! # moved\n/d ${TO} 302 Role=admin\n/e/* ${TO}/:splat\n/f id=:id ${TO}\n/g ${TO} 200\n/h /local`,
    [
      { short_code: 'a', redirect_status: 302 },
      { short_code: 'b/c', original_url: `${TO}#top`, redirect_status: 301 },
      { short_code: 'd', is_active: false },
    ],
    [
      '4: Imported as inactive: conditions',
      '5: The rule has a wildcard',
      '6: The rule has a wildcard',
      '7: The rule answers 200',
      '8: original_url must start',
    ],
    [],
  ],
  [
    'sheet',
    workbookOf(
      [
        `<sheetData>${textRow('Our links')}${textRow('Code', 'Destination', 'Expires')}${textRow('a', 'The fair').replace('</row>', '<c s="1"><v>45000</v></c></row>')}</sheetData><hyperlinks><hyperlink ref="B3" r:id="r0"/></hyperlinks>`,
      ],
      { links: [TO] },
    ),
    [{ short_code: 'a', original_url: TO, expires_at: '2023-03-15T00:00:00Z' }],
    [],
    [],
  ],
])('sample %#, of %s', async (format, file, expected, problems, ignored_columns) => {
  const [report, stored] = await importTwice(file);
  expect([report, stored]).toMatchObject([{ format, ignored_columns }, expected]);
  expect(messages(report)).toEqual(containing(...problems));
});

test.each([
  ['Expiry Date', '31.12.2020', { expires_at: '2020-12-31T00:00:00Z' }],
  ['valid_to', '1600000000000', { expires_at: '2020-09-13T12:26:40Z' }],
  ['End date', 'never', { expires_at: null }],
  ['Available from', '2999-01-01', { starts_at: '2999-01-01T00:00:00Z' }],
  ['Max. clicks', '1', { max_visits: 1 }],
  ['Click limit', 'unlimited', { max_visits: null }],
  ['One-time', 'yes', { max_visits: 1 }],
  ['Status', 'Paused', { is_active: false }],
  ['Enabled', 'nein', { is_active: false }],
  ['Banned', 'TRUE', { is_active: false }],
  ['Disabled', 'disabled', { is_active: false }],
  ['Banner', 'yes', {}],
  ['Password protected?', 'no', {}],
])('%s: %s is honoured', async (heading, value, expected) => {
  expect((await run(`url,code,${heading}\n${TO},a,${value}`)).problems).toEqual([]);
  expect(await links()).toMatchObject([{ is_active: true, ...expected }]);
});

test.each([
  { expires: 'next week' },
  { expires: '01/02/2030' },
  { expires_in: 60000 },
  { has_expiry: true },
  { starts_at: '2031-01-01', expires_at: '2030-01-01' },
  { max_visits: 0 },
  { max_visits: 5, clicks: 'n/a' },
  { max_visits: 5, clicks: 3, bot_clicks: 2 },
  { status: 'under review' },
  { deleted_at: '2020-01-01' },
  { PIN: 'hunter2' },
  { settings: { password: { hash: 'hunter2' } } },
  { allowed_ips: ['192.0.2.1'] },
  { visibility: 'team' },
  { archived: true },
  { extra: '{"validUntil": "2020-01-01"}' },
  { rules: [{ when: { systems: ['iOS'] }, url: 'http://10.0.0.1' }] },
  { confirm: 'perhaps' },
])('%j cannot be honoured, so the link arrives inactive', async (fields) => {
  const report = await run([{ url: TO, code: 'a', ...fields }]);
  expect([messages(report), await api.leadsTo('a')]).toEqual([
    containing('Imported as inactive'),
    410,
  ]);
  expect(JSON.stringify(report)).not.toContain('hunter2');
});

test.each([
  [`Link,Code\n${TO},a`, 'a'],
  [`Link,Long URL\ns.test/a/b/,${TO}`, 'a/b'],
  [`URL,Link\nhttps://bit.ly/a,${TO}`, 'a'],
  [`Link,URL\n${TO},https://bit.ly/a`, 'a'],
  [`url,slug\n${TO},node.js/intro`, 'node.js/intro'],
  [`url,slug\n${TO},https://s.test/%C3%A9/b`, 'é/b'],
  [`from;to\n/007;${TO}`, '007'],
  [`${TO},a`, 'a'],
  [`a;${TO};The autumn fair;2020-01-01;12`, 'a'],
  [`"${TO}"\thttps://s.test/a`, 'a'],
])('%j gives the code %s', async (file, short_code) => {
  const [report, stored] = await importTwice(file);
  expect([report.problems, stored]).toMatchObject([[], [{ short_code, original_url: TO }]]);
});

test('a code is kept exactly or its row is reported, in a line of any dialect', async () => {
  const code = fc
    .array(fc.constantFrom(...'aB1./é-!?', '..'), { minLength: 1, maxLength: 5 })
    .map((all, n = 'c') => `${n}${all.join('')}z`);
  const codes = [...new Set(fc.sample(code, { seed: 4, numRuns: 150 }))];
  for (const [start, line] of [
    ['url,slug\n', (each) => `${TO},${each}`],
    ['#\n', (each) => `/${each} ${TO}`],
    [`${TO},first\n`, (each) => `${TO},${each}`],
  ]) {
    await api.db.query('DELETE FROM urls');
    const refused = (await run(start + codes.map(line).join('\r\n'))).problems.map(
      (problem) => codes[problem.line - 2],
    );
    const kept = (await links()).map((link) => link.short_code).filter((each) => each !== 'first');
    expect([kept.length > 20, [...kept, ...refused].sort()]).toEqual([true, codes.toSorted()]);
  }
});

test('where the columns cannot be told, the file is refused until they are named', async () => {
  for (const [file, choices] of [
    [
      `Adresa,Zkratka,Obrázek\n${TO},a,${TO}.png`,
      { adresa: 'original_url', Zkratka: 'short_code' },
    ],
    [`${TO},fair,a`, { 'Column 3': 'short_code', 'Column 2': 'title' }],
  ]) {
    expect(await run(file)).toMatchObject({
      status: 400,
      detail: expect.stringContaining('"columns" option'),
    });
    expect((await run(file, 'preview=true')).columns[0]).toMatchObject({ example: TO });
    expect(await run(file, `${columns(choices)}&dry_run=1&preview=1`)).toMatchObject({
      imported: 1,
      preview: { rows: [{ short_code: 'a', original_url: TO }] },
    });
  }
  const file = `url,code,State\n${TO},a,Texas`;
  expect(await run(file, columns({ State: null }))).toMatchObject({
    problems: [],
    ignored_columns: ['State'],
  });
  for (const query of [
    columns({ absent: 'title' }),
    columns({ State: 'colour' }),
    'columns=[1]',
    'encoding=hex',
    'domain=absent.example',
  ])
    expect([query, (await run(file, query)).status]).toEqual([query, 422]);
});

const cellsOf = (...cells) =>
  `<row>${cells.map((cell) => (cell.startsWith('<') ? cell : textRow(cell).slice(5, -6))).join('')}</row>`;
const sheetOf = (headings, ...cells) => workbookOf([textRow(...headings) + cellsOf(...cells)]);
const link = (short_code, more) => ({ short_code, original_url: TO, is_active: true, ...more });
const status = (short_code, redirect_status) => link(short_code, { redirect_status });

test.each([
  [
    'an unknown and a repeated heading',
    `Name,Where to,Slug,Note,Note,Slug\nFair,${TO},fair,a,b,x`,
    [link('fair', { title: 'Fair' })],
  ],
  [
    'a short link beside an unknown heading',
    `Link,Landing address\nhttps://bit.ly/fair,${TO}`,
    [link('fair')],
  ],
  [
    'a repeated destination heading',
    `url,url,code\n${TO},https://example.com/other,fair`,
    [link('fair')],
  ],
  [
    'paths and statuses under any heading',
    `Origin,Target,Type\n/fair,${TO},301\n/b,${TO},307`,
    [status('fair', 301), status('b', 307)],
  ],
  ['a code that is a status', `Old path,Target,Code\n/fair,${TO},308`, [status('fair', 308)]],
  ['a status that is a code', `code,url\n301,${TO}`, [status('301', 302)]],
  [
    'a code that looks like a host',
    `short link,destination\nfaq,${TO}\ninstall.sh,${TO}`,
    [link('faq'), link('install.sh')],
  ],
  ['codes as the keys of addresses', { a: TO, website: TO }, [link('a'), link('website')]],
  [
    'codes as the keys of entries',
    { a: { url: TO, title: 'A' }, link: { url: TO } },
    [link('a', { title: 'A' }), link('link')],
  ],
  ['one wrapped entry', { data: { slug: 'a', url: TO } }, [link('a')]],
  ['a list of addresses', [TO, `${TO}/2`], [{ original_url: TO }, { original_url: `${TO}/2` }]],
  [
    'a page that links to the next',
    { next: `${TO}?page=2`, previous: TO, results: [{ url: `${TO}/1` }] },
    [{ original_url: `${TO}/1` }],
  ],
  [
    'tags with semicolons or line breaks',
    sheetOf(['code', 'url', 'tags'], 'a', TO, 'x; y\nz'),
    [link('a', { tags: ['x', 'y', 'z'] })],
  ],
  [
    'a code whose destination ends in a separator',
    `code,url\na,${TO};`,
    [link('a', { original_url: `${TO};` })],
    ['2: original_url ends in ";"'],
  ],
  [
    'posters',
    `url,title,tags\n${TO},A,\n${TO},B,\n${TO},B,radio\n${TO},B,radio`,
    [{ title: 'A' }, { tags: [] }, { tags: ['radio'] }],
  ],
  [
    'a campaign',
    `url,UTM Source,utm_campaign\n${TO}?id=1&utm_source=old#top,a&b,May fair\n${TO}?utm_source=x+y,x y,`,
    [
      { original_url: `${TO}?id=1&utm_source=a%26b&utm_campaign=May%20fair#top` },
      { original_url: `${TO}?utm_source=x+y` },
    ],
  ],
  [
    "WordPress's Redirection",
    `source,target,regex,code,type,hits,title,status\n/a,${TO},0,301,url,3,,active\n/b,${TO},0,302,url,1,,disabled\n/c,${TO},1,301,url,0,,active`,
    [status('a', 301), link('b', { is_active: false }), link('c', { is_active: false })],
    ['4: Imported as inactive: regex'],
  ],
  [
    'Nginx',
    `map $uri $to {\n  default "";\n  /a ${TO};\n  "/b" "${TO}" ; # old\n  ~^/c/?$ ${TO};\n  ~^/d/(.*) ${TO}/$1;\n}\nrewrite ^/e$ ${TO} permanent;\nlocation = /f { return 308 ${TO}; }\nreturn 301 ${TO};`,
    [link('a'), link('b'), link('c'), status('e', 301), status('f', 308)],
    ['6: The rule has a wildcard', '10: The line is no redirect'],
  ],
  [
    'Apache',
    `# Links\nRewriteEngine On\nRedirect 301 /a ${TO}\nredirect /b "${TO}"\nRedirectPermanent /c ${TO}\nRedirect gone /d\nRewriteRule ^e\\.pdf$ ${TO} [L,R=307]\nRewriteCond %{REMOTE_ADDR} ^10\nRewriteRule ^f$ ${TO} [R]\nRedirectMatch 301 ^/g/(.*)$ ${TO}`,
    [
      status('a', 301),
      status('b', 302),
      status('c', 301),
      status('e.pdf', 307),
      link('f', { is_active: false }),
    ],
    ['6: The rule answers 410', '9: Imported as inactive', '10: The rule has a wildcard'],
  ],
  ['Caddy', `go.example {\n\tredir /a ${TO} permanent\n}`, [status('a', 301)]],
  [
    'Cloudflare',
    `go.example/a,${TO},,,,,\nhttps://go.example/b,${TO},302,TRUE,,TRUE,\ngo.example/c,${TO},301,,TRUE,TRUE,FALSE`,
    [
      status('a', 301),
      link('b', { redirect_status: 302, forward_query: true, forward_path: true }),
      link('c', { forward_path: false }),
    ],
  ],
  [
    'a NUL in a status',
    `code,url,status\na,${TO},on\0`,
    [link('a', { is_active: false })],
    ['2: Imported as inactive'],
  ],
  ['a status with no header', `go.example/a,${TO},308.0`, [status('a', 308)]],
  [
    'Vercel',
    {
      redirects: [
        { source: '/a', destination: TO, permanent: true },
        { source: '/b', destination: TO, permanent: false },
        { source: '/c', destination: TO, statusCode: 301, has: [{ type: 'cookie' }] },
      ],
    },
    [status('a', 308), status('b', 307), link('c', { is_active: false })],
    ['1: Imported as inactive: has'],
  ],
  [
    "Shlink's codes",
    `shortCode,shortUrl,longUrl\nQ&A,https://s.example/Q&A,${TO}\n%C3%A9,https://s.example/é,${TO}\n_root,,${TO}`,
    [link('Q&A'), link('é'), link('_root')],
  ],
  [
    'addresses as typed',
    `www.example.com/fair\nexample.org\n${TO};\nfair.txt`,
    [{ original_url: 'https://www.example.com/fair' }, { original_url: 'https://example.org' }],
    [
      '1: original_url has no scheme',
      '2: original_url has no scheme',
      '3: original_url ends in ";"',
      '4: original_url must start',
    ],
  ],
  [
    'titles encoded twice',
    `keyword,url,title\na,${TO},CafÃ© â€“ ðŸ˜€\nb,${TO},SÃO PAULO\nc,${TO},PÅ»`,
    [{ title: 'Café – 😀' }, { title: 'SÃO PAULO' }, { title: 'PÅ»' }],
    ['2: title was encoded twice'],
  ],
  [
    'JSON in a fence',
    `Here you are:\n\n\`\`\`json\n[\n{"slug": "a", "url": "${TO}"},\n{"slug": "b"}]\n\`\`\`\nAnything else?`,
    [link('a')],
    ['6: original_url'],
  ],
  ['JSON under a comment', `// exported today\n{"slug": "a", "url": "${TO}"}`, [link('a')]],
  ['CSV in a fence', `\`\`\`csv\nslug,url\na,${TO}\n\`\`\`\n`, [link('a')]],
  [
    'whole numbers',
    sheetOf(['code', 'url', 'tags'], '<c><v>2024.0</v></c>', TO, '<c><v>1.2345678E7</v></c>'),
    [link('2024', { tags: ['12345678'] })],
  ],
  [
    'formulas with no value',
    sheetOf(
      ['code', 'url', 'expires', 'title', 'limit'],
      'a',
      TO,
      '<c><f>TODAY()</f><v></v></c>',
      '<c><f>A1</f></c>',
      '<c t="str"><f>""</f><v></v></c>',
    ),
    [link('a', { is_active: false, title: '' })],
    [
      '2: Imported as inactive: expires must be a date, such as 2026-03-01 09:30:00. Imported without its title',
    ],
  ],
  [
    'a workbook in another folder',
    workbookOf([textRow('code', 'url') + textRow('a', TO)], { folder: 'book' }),
    [link('a')],
  ],
])('reads %s', async (_, file, expected, problems = []) => {
  const [report, stored] = await importTwice(file);
  expect(stored).toMatchObject(expected);
  expect(messages(report)).toEqual(containing(...problems));
});

test.each([
  ['2037-02-28', '', '2037-02-28T00:00:00Z'],
  ['2037-02-28', 'Europe/Berlin', '2037-02-28T22:59:59Z'],
  ['2037-03-08', 'America/New_York', '2037-03-09T03:59:59Z'],
  ['1 July 2037 9:30', 'Europe/Berlin', '2037-07-01T07:30:00Z'],
  ['2037-07-01T09:30:00Z', 'Europe/Berlin', '2037-07-01T09:30:00Z'],
  ['2037-07-01 09:30 -0100', 'Europe/Berlin', '2037-07-01T10:30:00Z'],
  ['<c s="1"><v>50099</v></c>', 'Asia/Kolkata', '2037-02-28T18:29:59Z'],
  ['<c s="2"><v>50099</v></c>', 'Asia/Kolkata', '2037-02-27T18:30:00Z'],
])('the end %s in the zone "%s" is %s', async (cell, tz, expires_at) => {
  await run(sheetOf(['url', 'expires'], TO, cell), tz && `tz=${tz}`);
  expect(await links()).toMatchObject([{ expires_at }]);
});

test.each([
  ['windows-1254', 'kayıt'],
  ['macintosh', 'Frühstück'],
  ['windows-1257', 'ąžuolas'],
  ['latin1', 'œuvre'],
])('a file in %s is refused with its line until that is named', async (encoding, code) => {
  const text = `code,url\r\nplain,${TO}\r\n${code},${TO}`;
  const file = iconv.encode(text, encoding.replace('latin1', 'windows-1252'));
  expect([await run(file), await links()]).toMatchObject([
    { status: 400, undecodable_line: 3, detail: expect.stringMatching(/^Line 3 .*"encoding"/) },
    [],
  ]);
  await run(file, `encoding=${encoding}`);
  expect(await links()).toMatchObject([link('plain'), link(code)]);
});

test('a bad optional cell costs only itself', async () => {
  const [report, stored] = await importTwice(
    `url,code,clicks,created,title,tags\n${TO},a,n/a,soon,${'x'.repeat(501)},good`,
  );
  expect(report.problems[0].message.match(/without its \w+/g)).toEqual(
    ['title', 'clicks', 'created_at'].map((field) => `without its ${field}`),
  );
  expect(stored).toMatchObject([{ short_code: 'a', tags: ['good'], is_active: true }]);
});

describe('hosts', () => {
  const rows = [
    `https://a.test/same,${TO},4`,
    `http://B.test/same,${TO},900`,
    `https://a.test/docs,${TO},1`,
    `https://a.test,${TO}/home,0`,
  ];
  const file = (...some) => ['Short link,Destination URL,Clicks', ...some].join('\n');

  test('become domains on request', async () => {
    const [report, stored] = await importTwice(file(...rows), 'create_domains=true');
    expect(report).toMatchObject({
      imported: 4,
      problems: [],
      other_hosts: [
        { name: 'a.test', count: 3 },
        { name: 'b.test', count: 1 },
      ],
    });
    expect(stored.map((link) => link.short_url)).toEqual([
      'https://a.test/same',
      'http://b.test/same',
      'https://a.test/docs',
    ]);
    expect(await api.leadsTo('', { Host: 'a.test' })).toBe(`${TO}/home`);
    const { key } = await api.created('/v2/keys', {
      name: 'k',
      user_id: (await api.createUser()).id,
    });
    expect((await run(file(...rows), 'create_domains=true', { key })).status).toBe(403);
    expect(messages(await run(file(`https://b.test,${TO},0`), '', { key }))).toEqual(
      containing('only an administrator'),
    );
  });

  test('that share a domain have their clashes reported, also from another file', async () => {
    const [report] = await importTwice(file(...rows));
    expect(messages(report)).toEqual(
      containing(
        'on lines 2 and 3, and only the first counts. The code "same" of b.test belongs here to the link from a.test',
        '4: short_code is reserved',
        '5: The row is for the root',
      ),
    );
    expect(await run(file(rows[1]))).toMatchObject({ skipped: 0, problems: [{ line: 2 }] });
    await api.createDomain('c.test');
    await run(file(rows[1], rows[2]), 'domain=c.test');
    expect((await links()).map((link) => link.short_url).slice(1)).toEqual([
      'https://c.test/same',
      'https://c.test/docs',
    ]);
  });

  test('give a root only to a name that the file or the list shows to be a host', async () => {
    await api.createDomain('c.test');
    const rootOf = () => api.leadsTo('', { Host: 'c.test' });
    await run(file(`faq,${TO},0`, `install.sh,${TO},0`), 'domain=c.test');
    expect([(await links()).length, await rootOf()]).toEqual([2, 404]);
    await run(file(`old.test/a,${TO},0`, `old.test,${TO}/1,0`), 'domain=c.test');
    expect(await rootOf()).toBe(`${TO}/1`);
    const roots = file(`c.test,${TO}/2,0`, `c.test,${TO}/3,0`);
    expect(await run(roots, 'update=true&preview=true')).toMatchObject({
      problems: [{ line: 3 }],
      preview: { changes: [{ fields: { root_url: { from: `${TO}/1`, to: `${TO}/2` } } }] },
    });
  });

  test('that lead back here make no loop', async () => {
    const report = await run(
      file(
        'https://a.test/x,https://a.test/y,0',
        'https://a.test/y,https://a.test/x,0',
        'https://a.test/z,https://a.test/z,0',
      ),
      'create_domains=true',
    );
    expect(messages(report)).toEqual(
      containing('3: original_url must not lead back', '4: original_url must not lead back'),
    );
  });
});

test('a link that is here and more open than its row is not passed off as the same', async () => {
  for (const short_code of 'abc') await api.createLink({ short_code, original_url: TO });
  const report = await run([
    { url: TO, code: 'a', disabled: true },
    { url: TO, code: 'b', max_visits: 1 },
    { url: TO, code: 'c' },
  ]);
  expect([report.skipped, messages(report)]).toEqual([
    1,
    containing('that link is active', 'allows more visits'),
  ]);
});

test('the export brings domains, their settings and rules to an empty database', async () => {
  const settings = { root_url: TO, gone_url: 'mailto:a@example.com' };
  const { id, host } = await api.createDomain('go.test:8443/s', settings);
  const rules = [
    {
      when: { countries: ['DE'], query: { 'a,"b': '=1' }, until: '2030-01-01T00:00:00.000001Z' },
      url: 'tel:1',
    },
  ];
  for (const short_code of ['docs/❤️', 'DOCS/❤️'])
    await api.createLink({ short_code, domain: host, rules, confirm: true, redirect_status: 308 });
  await api.createLink({ short_code: 'a.b/c' });
  await api.patch(`/v2/domains/${id}`, { ignore_case: true });
  const { text } = await api.get('/v2/exports/urls');

  const empty = await startService();
  expect((await empty.upload('/v2/imports/urls?create_domains=true', text)).body).toMatchObject({
    format: 'waypost',
    imported: 3,
    problems: [],
    ignored_columns: [],
  });
  expect((await empty.get('/v2/exports/urls')).text).toBe(
    text.replaceAll(`localhost:${api.port}`, `localhost:${empty.port}`),
  );
  expect((await empty.get('/v2/domains')).body.items[0]).toMatchObject({
    ...settings,
    base_url: 'https://go.test:8443/s',
    ignore_case: true,
  });
  expect(await run(text)).toMatchObject({ skipped: 3, problems: [] });
});
