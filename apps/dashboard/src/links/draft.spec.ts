import { completeAddress } from '../parts/format';
import { changeCampaign, changesOf, draftOf, harmOf } from './draft';

test.each([
  [' example.com/a?b=http://c ', 'https://example.com/a?b=http://c'],
  ['example.com:8080/a', 'https://example.com:8080/a'],
  ['//example.com', 'https://example.com'],
  ['HTTP://example.com', 'HTTP://example.com'],
  ['tel:5550100', 'tel:5550100'],
  ['mailto:a@example.com', 'mailto:a@example.com'],
])('%s is sent as %s', (typed, sent) => expect(completeAddress(typed)).toBe(sent));

test('only edited fields are sent', () => {
  const before = draftOf({
    original_url: 'https://a.example',
    expires_at: '2030-01-01T00:00:59Z',
    max_visits: 3,
  });
  expect(changesOf({ ...before, max_visits: '', password: null }, before)).toEqual({
    max_visits: null,
    password: null,
  });
});

describe('a campaign', () => {
  const rule = (url) => ({ when: { percent: 1 }, url });
  const before = draftOf({
    original_url: 'https://a.example/?utm_source=old&z=%7e',
    rules: ['https://b.example/', 'https://c.example/?utm_source=own', 'mailto:a@example.com'].map(
      rule,
    ),
  });

  test('outlives its destination, unless the new one has its own', () => {
    const sent = (original_url) => changesOf({ ...before, original_url }, before).original_url;
    expect([sent('new.example/#top'), sent('new.example/?utm_source=new')]).toEqual([
      'https://new.example/?utm_source=old#top',
      'https://new.example/?utm_source=new',
    ]);
  });

  test.each([
    ['a b', 'https://a.example/?utm_source=a%20b&z=%7e', 'https://b.example/?utm_source=a%20b'],
    ['', 'https://a.example/?z=%7e', 'https://b.example/'],
  ])(
    'that is changed to %j reaches the rules that have none of their own',
    (value, original_url, first) => {
      expect(
        changesOf({ ...before, ...changeCampaign(before, 'utm_source', value) }, before),
      ).toEqual({
        original_url,
        rules: [first, 'https://c.example/?utm_source=own', 'mailto:a@example.com'].map(rule),
      });
    },
  );

  test('is not sent with an edit of something else', () => {
    expect(changesOf({ ...before, title: 'New' }, before)).toEqual({ title: 'New' });
  });
});

test('a limit that is reached already is a harm, and no limit is none', () => {
  expect([
    harmOf({ max_visits: 5 }, 5),
    harmOf({ max_visits: 6 }, 5),
    harmOf({ max_visits: null }, 5),
  ]).toEqual([expect.stringContaining('that many clicks'), false, false]);
});
