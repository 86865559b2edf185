import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

test('domains that are added at once stay within the limit', async () => {
  const api = await startService();
  await api.db.query(`INSERT INTO domains (host, base_url)
    SELECT n || '.example', 'https://' || n || '.example' FROM generate_series(2, 998) n`);
  const release = await api.db.holdInserts('domains');
  const answers = times(12, (n) =>
    api.post('/v2/domains', { base_url: `https://new${n}.example` }),
  );
  await until(async () => (await api.db.blocked()) >= 12);
  await release();
  const statuses = (await Promise.all(answers)).map(({ status }) => status);
  expect(statuses.sort()).toEqual([201, 201, ...times(10, () => 422)]);
  expect(await api.db.count('domains')).toBe(1000);
});
