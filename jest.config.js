const { pathsToModuleNameMapper } = require('ts-jest');
const { compilerOptions } = require('./tsconfig.json');

module.exports = {
  roots: ['apps', 'libs', 'test'],
  // These have commands of their own.
  testPathIgnorePatterns: [
    '<rootDir>/(test/(releases|shlink-web)|apps/api/test/(certificates|reliability|runtime)|apps/dashboard/test)/',
  ],
  testRegex: '\\.spec\\.ts$',
  transform: {
    '\\.ts$': 'ts-jest',
    // It has only ES modules, which Node can require and Jest cannot.
    '/@exodus/.*\\.js$': ['ts-jest', { tsconfig: { allowJs: true, isolatedModules: true } }],
  },
  transformIgnorePatterns: ['/node_modules/(?!@exodus/)'],
  moduleNameMapper: pathsToModuleNameMapper(compilerOptions.paths, { prefix: '<rootDir>/' }),
  // See test/support/run-bundle.js.
  globals: { bundled: true },
  globalSetup: './test/support/global-setup.ts',
  globalTeardown: './test/support/global-teardown.ts',
  setupFilesAfterEnv: ['./test/support/cleanup.ts'],
  // The suites mostly wait on other processes. In CI, other checks run beside them.
  maxWorkers: process.env.CI ? 2 : 4,
  // Only a backstop: tests wait for conditions.
  testTimeout: 120_000,
};
