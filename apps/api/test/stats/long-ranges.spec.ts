import { Tally } from '../../src/features/stats/tally';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

let api;
beforeAll(async () => void (api = await startService()));

test('the database adds up many days as a tally would, with ties and "Other"', async () => {
  const link = await api.createLink();
  const days = times(300, (day) => ({
    clicks: 40,
    bot_clicks: day % 3,
    breakdown: Object.fromEntries([
      ...times(20, (n) => [
        `r:${['a.b', 'a-b', 'a_b', 'ab'][n % 4]}${(day * 7 + n) % 400}`,
        1 + (n % 2),
      ]),
      ['r:Other', day % 2 || 2],
      ['r:Direct', 5],
      [`c:C${day % 150}`, 40],
      ['b:Other', 40],
    ]),
  }));
  await api.db.query(
    `INSERT INTO click_stats (scope, owner, span, quarter, clicks, bot_clicks, breakdown)
     SELECT 'link', $1, 96, 96 * (18000 + n), (day ->> 'clicks')::int, (day ->> 'bot_clicks')::int, day -> 'breakdown'
     FROM json_array_elements($2) WITH ORDINALITY AS days (day, n)`,
    [link.id, JSON.stringify(days)],
  );
  const tally = new Tally();
  for (const day of days) tally.addStored(day);

  const { body } = await api.get(
    `/v2/urls/${link.id}/stats?from=2015-01-01&to=2025-12-01&tz=Europe/Berlin`,
  );
  expect(body).toMatchObject({
    clicks: 12_000,
    bot_clicks: 300,
    referrers: tally.list('referrers'),
    countries: tally.list('countries'),
    browsers: [{ name: 'Other', clicks: 12_000 }],
  });
  expect([body.series.length, body.referrers.length, body.countries.length]).toEqual([
    3988, 101, 150,
  ]);
});

test('requests for years take turns, and leave connections for redirects', async () => {
  const link = await api.createLink();
  await api.get('/v2/stats');
  const release = await api.db.hold('LOCK click_stats');
  const answers = times(12, () => api.get('/v2/stats?from=2015-01-01&to=2025-12-01'));
  const waiting = `pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
    AND (query LIKE '%WITH covered%' OR query LIKE '%) totals JOIN urls%')`;
  await until(async () => (await api.db.count(waiting)) >= 2);
  expect((await api.send('HEAD', `/${link.short_code}`)).status).toBe(302);
  // One request's figures, and its top links.
  expect(await api.db.count(waiting)).toBe(2);
  await release();
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual(times(12, () => 200));
});
