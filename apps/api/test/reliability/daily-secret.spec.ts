import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { JAPAN } from '../../../../test/support/client';
import { journalFiles } from '../../../../test/support/journal';
import { describeWith } from '../../../../test/support/programs';
import { cachedLink, startReplicas } from '../../../../test/support/replicas';
import { tempFolder, until } from '../../../../test/support/resources';

const DAY_MS = 86_400_000;
const FIRST_DAY = Math.floor(Date.now() / DAY_MS) + 1;

/** Puts the service's clock at noon of a day that the test can change. */
function calendar() {
  const [script, file] = ['clock.js', 'offset'].map((name) => join(tempFolder(), name));
  writeFileSync(
    script,
    `const { now } = Date; Date.now = () => now() + Number(require('node:fs').readFileSync(${JSON.stringify(file)}))`,
  );
  const turnTo = (day) => {
    writeFileSync(`${file}.new`, String((FIRST_DAY + day + 0.5) * DAY_MS - Date.now()));
    renameSync(`${file}.new`, file);
  };
  turnTo(0);
  return { NODE_OPTIONS: `--require ${script}`, turnTo };
}

describeWith(['redis-server'], "the day's secret", () => {
  test('outlasts outages over midnight, is in no journal, and is destroyed', async () => {
    const [{ NODE_OPTIONS, turnTo }, DATA_DIR] = [calendar(), tempFolder()];
    const { a, b, db, redis, toPostgres, toRedis } = await startReplicas({
      NODE_OPTIONS,
      DATA_DIR,
      TRUST_PROXY: '127.0.0.1',
    });
    const link = await cachedLink(a, redis);
    const visit = async (...replicas) => {
      for (const api of replicas)
        expect(await api.leadsTo(link.short_code, { 'X-Forwarded-For': JAPAN })).toBe(
          link.original_url,
        );
    };
    const secrets = async () =>
      (await db.query('SELECT secret FROM click_secrets ORDER BY day')).map(({ secret }) => secret);
    const first = await secrets();
    expect(first).toHaveLength(2);
    const [{ file }] = await db.query(`SELECT pg_relation_filepath('click_secrets') AS file`);
    const hasFile = async () =>
      (await db.count(`pg_stat_file('${file}', true) WHERE size IS NOT NULL`)) === 1;
    expect(await hasFile()).toBe(true);

    await visit(a, b);
    toRedis.cut();
    turnTo(1);
    await visit(a, b);
    toRedis.mend();
    await until(async () => (await a.get('/health/ready')).body.details.redis.in_use);
    await visit(a);

    // Past the day that it has a secret for.
    toPostgres.cut();
    turnTo(3);
    await visit(a, a);
    const journal = journalFiles(DATA_DIR)
      .map((path) => readFileSync(path, 'utf8'))
      .join();
    expect(journal).toContain('c:JP');
    expect([JAPAN, 'Mozilla', ...first].filter((text) => journal.includes(text))).toEqual([]);
    toPostgres.mend();

    const dateOf = (day) => new Date((FIRST_DAY + day) * DAY_MS).toISOString().slice(0, 10);
    const figuresOf = async (day) => {
      const { body } = await a.get(
        `/v2/urls/${link.id}/stats?from=${dateOf(day)}&to=${dateOf(day)}`,
      );
      return [body.clicks, body.unique_clicks];
    };
    await until(async () =>
      expect([await figuresOf(0), await figuresOf(1), await figuresOf(3)]).toEqual([
        [2, 1],
        [3, 1],
        [2, 1],
      ]),
    );
    expect(
      await db.count('(SELECT DISTINCT person FROM clicks WHERE person IS NOT NULL) people'),
    ).toBe(3);

    await until(async () => {
      await db.query('CHECKPOINT');
      expect(await hasFile()).toBe(false);
      expect((await secrets()).map((secret) => first.includes(secret))).toEqual([false, false]);
    });
  });
});
