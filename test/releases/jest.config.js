// Apart from `npm test`, because building a release needs the registry.
module.exports = {
  ...require('../../jest.config'),
  rootDir: '../..',
  roots: ['test/releases'],
  testPathIgnorePatterns: [],
  // Today's code is started as a user starts it.
  globals: { bundled: false },
  // The first suite builds each release, and the others find it built.
  maxWorkers: 1,
  verbose: true,
  // A test here may fill one service and read all of two.
  testTimeout: 300_000,
};
