import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { counts } from '../../../../test/support/client';
import { times } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

let api;
beforeAll(async () => void (api = await startService()));

const statsOf = async (query, who) => (await api.get(`/v2/stats?${query}`, who)).body;

test('a tag and a domain have the clicks of the links that they have now, through any changes', async () => {
  // The default domain is one of the groups.
  await api.db.query('DELETE FROM urls');
  const hosts = ['localhost', (await api.createDomain()).host];
  const user = await api.createUser();
  const { key } = await api.created('/v2/keys', { name: 'k', user_id: user.id });
  const links = await Promise.all(
    times(6, (n) => api.createLink({ domain: hosts[n % 2], tags: n < 3 ? ['a'] : [] })),
  );
  const model = links.map((link) => ({ ...link, referrers: [] }));

  async function expectAsModel() {
    for (const [tag, domain, who] of [
      ['a'],
      ['b'],
      ['', hosts[0]],
      ['', hosts[1], { key }],
      ['a', hosts[1]],
      ['b', '', { key }],
    ]) {
      const members = model.filter(
        (link) =>
          !link.gone &&
          (!tag || link.tags.includes(tag)) &&
          (!domain || link.domain === domain) &&
          (!who || link.user_id),
      );
      const referrers = members.flatMap((link) => link.referrers);
      const stats = await statsOf(`tag=${tag}&domain=${domain ?? ''}`, who);
      expect([stats.clicks, stats.series.reduce((sum, { clicks }) => sum + clicks, 0)]).toEqual([
        referrers.length,
        referrers.length,
      ]);
      expect(counts(stats.referrers)).toEqual(
        Object.fromEntries(
          referrers.map((name) => [name, referrers.filter((each) => each === name).length]),
        ),
      );
      expect(stats.top_urls.map((url) => url.short_url).sort()).toEqual(
        members
          .filter((link) => link.referrers.length > 0)
          .map((link) => link.short_url)
          .sort(),
      );
    }
  }

  const steps = fc.sample(fc.tuple(fc.nat(5), fc.nat(9), fc.subarray(['a', 'b'])), {
    seed: 5,
    numRuns: 80,
    unbiased: true,
  });
  for (const [which, kind, tags] of steps) {
    const link = model[which];
    if (kind < 5) {
      link.referrers.push(`r${kind}.example`);
      await api.visit(link.short_code, { Host: link.domain, Referer: `https://r${kind}.example` });
    } else if (kind < 9) {
      const changes = kind < 8 ? { tags } : { user_id: link.user_id ? null : user.id };
      await api.patch(`/v2/urls/${link.id}`, changes);
      Object.assign(link, changes);
    } else await expectAsModel();
  }
  await api.delete(`/v2/urls/${model[0].id}`);
  model[0].gone = true;
  await api.patch('/v2/tags/a', { name: 'b' });
  for (const link of model) link.tags = link.tags.length > 0 ? ['b'] : [];
  await expectAsModel();
  await api.db.query(
    `UPDATE click_stats SET clicks = 99 WHERE scope LIKE 'group:%'; INSERT INTO changed_urls (url_id) VALUES (NULL)`,
  );
  await expectAsModel();
});

test('referrers still add up when a link leaves a group that kept only the largest', async () => {
  const [stays, leaves] = await Promise.all(times(2, () => api.createLink({ tags: ['wide'] })));
  for (const [link, start] of [
    [stays, 'a'],
    [leaves, 'z'],
  ])
    await Promise.all(
      times(120, (n) => api.visit(link.short_code, { Referer: `https://${start}${n}.example` })),
    );
  expect((await statsOf('tag=wide')).clicks).toBe(240);
  await api.patch(`/v2/urls/${leaves.id}`, { tags: [] });
  const { clicks, referrers } = await statsOf('tag=wide');
  expect([
    clicks,
    referrers.reduce((sum, each) => sum + each.clicks, 0),
    referrers.filter(({ name }) => name.startsWith('z')),
  ]).toEqual([120, 120, []]);
});

test('statistics come as a file that is safe in a spreadsheet', async () => {
  const link = await api.createLink({ tags: ['file'], original_url: 'https://example.com/a,"b"' });
  await api.visit(link.short_code, { Referer: 'https://-1.example' });
  const rowsOf = async (path) => {
    const { text, headers } = await api.get(path);
    expect([headers['content-type'], headers['content-disposition']]).toEqual([
      'text/csv; charset=utf-8',
      expect.stringContaining('attachment'),
    ]);
    return parse(text, { bom: true });
  };
  const common = [
    ['section', 'name', 'clicks', 'local_time'],
    ['total', 'people', '1', ''],
    ['referrers', "'-1.example", '1', ''],
  ];
  expect(await rowsOf(`/v2/urls/${link.id}/stats?format=csv`)).toEqual(
    expect.arrayContaining([...common, ['destinations', link.original_url, '1', '']]),
  );
  expect(await rowsOf('/v2/stats?tag=file&format=csv')).toEqual(
    expect.arrayContaining([...common, ['top_urls', link.short_url, '1', '']]),
  );
});
