import { setImmediate as nextTurn } from 'node:timers/promises';
import { Pacer } from './pacer';

test('requests start in order, a few each turn, and fewer just after a connection', async () => {
  const pacer = new Pacer();
  const started = [];
  pacer.noteConnection();
  for (let n = 0; n < 150; n++) Promise.resolve(pacer.wait()).then(() => started.push(n));
  const progress = [];
  while (started.length < 150) {
    await nextTurn();
    progress.push(started.length);
  }
  expect(progress).toEqual([66, 68, 70, 134, 150]);
  expect(started).toEqual([...Array(150).keys()]);
  await nextTurn();
  expect(pacer.wait()).toBeUndefined();
});
