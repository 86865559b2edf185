import { describeWith } from '../../../../test/support/programs';
import { cachedLink, startReplicas } from '../../../../test/support/replicas';
import { until } from '../../../../test/support/resources';

describeWith(['redis-server'], 'once a later release has migrated the database', () => {
  test('a replica acts as in an outage: cached links redirect, and their clicks wait', async () => {
    const { b: api, db, redis } = await startReplicas();
    const [cached, uncached] = [await cachedLink(api, redis), await api.createLink()];
    await db.query(
      `INSERT INTO waypost_migrations (timestamp, name) VALUES (9999999999999, 'Later9999999999999')`,
    );
    await until(async () => (await api.get('/health/ready')).status === 503);

    const answers = [
      await api.visit(cached.short_code),
      await api.visit(uncached.short_code),
      await api.post('/v2/urls', { original_url: 'https://example.com/' }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([302, 503, 503]);
    const clicks = () => db.count('clicks');
    expect(await clicks()).toBe(0);

    await db.query('DELETE FROM waypost_migrations WHERE timestamp = 9999999999999');
    await until(async () => (await clicks()) === 1);
  });
});
