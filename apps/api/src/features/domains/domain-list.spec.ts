import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

// In a process of its own, as Jest's wrappers keep V8 from optimising the calls.
const PROGRAM = `
  const { DomainList } = require('./domain-list');
  const { newDomain } = require('./domains.schemas');
  const host = 'xn--bcher-kva.example';
  const list = new DomainList([{ id: 1, is_default: true, host, base_url: 'https://' + host }]);
  const paths = new Set();
  let accepted = 0;
  for (let call = 0; call < 50_000; call++) {
    paths.add(list.locate('https://bücher.example/a')?.path);
    accepted += newDomain.safeParse({ base_url: 'https://bücher.example' }).success;
  }
  console.log(JSON.stringify({ paths: [...paths], accepted }))`;

test('a host with Latin-1 letters is still understood once the code is warm', () => {
  const cwd = join(__dirname, '../../../../../dist/apps/api/src/features/domains');
  const output = execFileSync(process.execPath, ['-e', PROGRAM], { cwd, encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual({ paths: ['/a'], accepted: 50_000 });
});
