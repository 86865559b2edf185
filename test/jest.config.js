// Apart from `npm test`, because these are slow: they start, stop and break processes, or drive a browser.
module.exports = {
  ...require('../jest.config'),
  rootDir: '..',
  roots: [
    ...['certificates', 'reliability', 'runtime'].map((folder) => `apps/api/test/${folder}`),
    'apps/dashboard/test',
    'infra/test',
    'test/shlink-web',
  ],
  testPathIgnorePatterns: ['<rootDir>/infra/test/(stack|package)/'],
};
