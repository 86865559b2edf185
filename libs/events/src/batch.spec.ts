import { batchOf } from './batch';

test.each([0, 1, 127, 128, 129, 256, 300])('the columns of %i events stay in step', (count) => {
  const events = Array.from({ length: count }, (_, n) => ({
    urlId: n % 3 ? n : null,
    userId: null,
    type: 'redirect',
    at: n,
    details: `{"n":${n}}`,
    visitor: n === count - 1 ? 'bot' : undefined,
  }));
  const entries = [...events.map((event, n) => ({ end: n, event })), { end: 999, damaged: true }];
  const { columns, ...batch } = batchOf(entries);
  expect(batch).toMatchObject({ end: 999, entries: count + 1, events: count, damaged: 1 });
  expect(columns.urlIds).toBe(`{${events.map(({ urlId }) => String(urlId))}}`);
  expect(columns.details).toBe(events.map(({ details }) => details).join('\n'));
  expect(columns.visitors).toBe(events.map(({ visitor }) => visitor).join('\n'));
  expect(columns.contexts).toBe('');
});

test('two links with one id never share a batch, and so never a total', () => {
  const click = {
    urlId: 7,
    userId: null,
    type: 'redirect',
    at: 0,
    details: '{}',
    counts: 'people',
  };
  const entries = [1, 1, 2, 1].map((stamp, n) => ({ end: n + 1, event: { ...click, stamp } }));
  const totalsOf = (batch) => [batch.end, ...batch.totals.values()];
  expect(totalsOf(batchOf(entries))).toEqual([2, { people: 2, bots: 0, stamp: 1 }]);
  expect(totalsOf(batchOf(entries.slice(2)))).toEqual([3, { people: 1, bots: 0, stamp: 2 }]);
  const rowless = { end: 9, totals: batchOf([entries[2]]).totals };
  expect(batchOf([entries[0], rowless]).end).toBe(1);
});
