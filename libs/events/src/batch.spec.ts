import { batchOf } from './batch';

test('clicks share their texts, and keep their place among other events', () => {
  const click = { urlId: 7, userId: null, type: 'redirect', at: 0, details: '{"short_code":"a"}' };
  const [person, change] = ['r:Direct\tc:DE', { ...click, type: 'updated' }];
  const { events, dictionary, floods } = batchOf(
    [
      { ...click, visitor: person, person: 1 },
      change,
      { ...click, visitor: person, person: 2, via: 'qr' },
      { ...click, visitor: 'bot', type: 'flood' },
      { ...click, visitor: 'bot', destination: 'b', person: 3 },
    ].map((event, end) => ({ end, event })),
  );
  expect(events).toMatchObject([{ person: 1 }, change, { person: 2 }, { person: null }]);
  expect(dictionary.names.map(({ text }) => text)).toEqual([
    'c:DE\tv:link',
    'r:Direct',
    'c:DE\tv:qr',
    'bot\tv:link',
  ]);
  expect([dictionary.targets.length, floods]).toEqual([2, [{ urlId: 7, at: 0 }]]);
});

test('a batch lists only the texts that its dictionary has not stored yet', () => {
  const click = { urlId: 7, stamp: 1, userId: null, type: 'redirect', at: 0, details: '{}' };
  const entry = (more) => [{ end: 1, event: { ...click, visitor: 'r:Direct\tc:DE', ...more } }];
  const { dictionary } = batchOf(entry());
  dictionary.markStored();
  batchOf(entry({ visitor: 'r:a.example\tc:DE' }), dictionary);
  expect([dictionary.names, dictionary.targets]).toEqual([[{ text: 'r:a.example', id: 0 }], []]);
  batchOf(entry({ stamp: 2 }), dictionary);
  expect(dictionary.targets).toMatchObject([{ urlId: 7, stamp: 2 }]);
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
