import { startPgBouncer } from '../../../../test/support/pgbouncer';
import { createDatabase } from '../../../../test/support/postgres';
import { describeWith } from '../../../../test/support/programs';
import { times } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';

describeWith(['pgbouncer'], 'behind PgBouncer', () => {
  test.each([
    [['pool_mode = transaction'], 'serve'],
    [['pool_mode = transaction', 'server_round_robin = 1', 'min_pool_size = 2'], 'migrate'],
    [['pool_mode = transaction', 'server_reset_query_always = 1'], 'migrate'],
    [['pool_mode = statement'], 'export'],
  ])('with %j, "%s" refuses with the reason, and leaves nothing', async (settings, command) => {
    const db = await createDatabase();
    const DATABASE_URL = await startPgBouncer(db, ...settings);
    expect(await runToEnd({ DATABASE_URL }, { args: [command] })).toMatchObject({
      ending: 1,
      stderr: expect.stringMatching(/^Cannot connect.*pooler.*pool_mode = session\.\n$/s),
    });
    expect(await db.count(`pg_tables WHERE schemaname = 'public'`)).toBe(0);
  });

  test('in session mode, two replicas work and leave no lock', async () => {
    const db = await createDatabase();
    const DATABASE_URL = await startPgBouncer(db, 'pool_mode = session');
    const replicas = await Promise.all(times(2, () => startService({ DATABASE_URL }, db)));
    const { key } = await replicas[0].created('/v2/keys', { name: 'Stored', admin: true });
    const statuses = await Promise.all(
      times(60, async (n) => {
        const api = replicas[n % 2];
        const fields = { original_url: `https://example.com/${n % 20}`, reuse: true };
        const { id, short_code } = (await api.post('/v2/urls', fields, { key })).body;
        const changed = await api.patch(`/v2/urls/${id}`, { title: `${n}` }, { key });
        return `${changed.status} ${(await api.visit(short_code)).status}`;
      }),
    );
    expect(new Set(statuses)).toEqual(new Set(['200 302']));
    await replicas[1].get('/v2/stats');
    expect((await replicas[0].get('/v2/stats')).body.clicks).toBe(60);
    expect(await db.count('urls')).toBe(20);

    expect(await Promise.all(replicas.map((api) => api.stop()))).toEqual([0, 0]);
    const here = 'database = (SELECT oid FROM pg_database WHERE datname = current_database())';
    expect(await db.count(`pg_locks WHERE locktype = 'advisory' AND ${here}`)).toBe(0);
  });
});
