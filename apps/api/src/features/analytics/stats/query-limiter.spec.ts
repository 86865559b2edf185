import { QueryLimiter } from './query-limiter';

test('equal questions that wait share one query, but none joins a query that has begun', async () => {
  const [asked, ends] = [[], []];
  const query = (sql) =>
    sql.startsWith('SET')
      ? undefined
      : new Promise((resolve) => ends.push(() => resolve([sql])) && asked.push(sql));
  const dataSource = { transaction: (work) => work({ query }) };
  const limiter = new QueryLimiter({ requestTimeoutSeconds: 30 }, dataSource, {
    untilStored: async () => undefined,
  });
  const ask = (sql) => limiter.run((run) => run(() => sql), { isOutsider: true });
  const settle = () => new Promise(setImmediate);

  const first = ask('a');
  await settle();
  const later = ['a', 'b', 'a', 'a', 'b'].map(ask);
  for (await settle(); ends.length > 0; await settle()) ends.shift()();
  expect((await Promise.all([first, ...later])).join('')).toBe('aabaab');
  expect(asked).toEqual(['a', 'a', 'b']);
});
