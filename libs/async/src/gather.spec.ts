import { gather } from './gather';

test('the items of one moment share a call, and a later one never gets its result', async () => {
  const add = gather((items) => items.join(''), setImmediate);
  const early = [add('a'), add('b')];
  expect(await Promise.all([...early, early[0].then(() => add('c'))])).toEqual(['ab', 'ab', 'c']);
});
