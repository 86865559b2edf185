import { setImmediate as nextTurn } from 'node:timers/promises';
import { Pacer } from './pacer';

test('requests start in order, a few each turn, and fewer just after a connection', async () => {
  const pacer = new Pacer();
  const started = [];
  pacer.noteConnection();
  for (let n = 0; n < 100; n++) Promise.resolve(pacer.wait()).then(() => started.push(n));
  const progress = [];
  while (started.length < 100) {
    await nextTurn();
    progress.push(started.length);
  }
  expect(progress).toEqual([34, 36, 38, 70, 100]);
  expect(started).toEqual([...Array(100).keys()]);
  await nextTurn();
  expect(pacer.wait()).toBeUndefined();
});
