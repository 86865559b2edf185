import { hashPassword, verifyPassword } from './password';

test('a password that was just right opens nothing else, and no other password passes for it', async () => {
  const [hash, other] = [await hashPassword('right'), await hashPassword('other')];
  const verdicts = [];
  for (const attempt of [
    ['right', hash],
    ['right', hash],
    ['wrong', hash],
    ['wrong', hash],
    ['right', other],
  ])
    verdicts.push(await verifyPassword(...attempt));
  expect(verdicts).toEqual([true, true, false, false, false]);
});
