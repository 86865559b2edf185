import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import imports from 'eslint-plugin-import-x';
import jest from 'eslint-plugin-jest';
import hooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import ts from 'typescript-eslint';

const tests = ['**/*.spec.ts', 'apps/*/test/**/*.ts', 'infra/test/**/*.ts', 'test/**/*.ts'];

const API = 'apps/api/src';

/** A feature may import only those before it, so features cannot form a circle. */
const FEATURES = [
  'users/audit',
  'events/history',
  'users/teams',
  'domains',
  'domains/certificates',
  'urls/rules',
  'urls',
  'users',
  'users/keys',
  'users/sign-in',
  'analytics/clicks',
  'events',
  'redirects',
  'analytics/stats',
  'analytics/single-clicks',
  'analytics/reports',
  'urls/tags',
  'transfer',
  'compat',
  'events/webhooks',
  'users/lock-out',
  'operations/dashboard',
  'operations',
  'operations/status',
];

const ROOT = `${API}/features`;

/** Each folder of code, with the place in FEATURES of the innermost feature that holds it. */
const folders = [
  ...new Set(
    readdirSync(`${import.meta.dirname}/${ROOT}`, { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .map(dirname),
  ),
].map((folder) => {
  let feature = folder;
  while (feature !== '.' && !FEATURES.includes(feature)) feature = dirname(feature);
  if (feature === '.') throw new Error(`Add ${folder} to FEATURES in eslint.config.mjs`);
  return { files: `${ROOT}/${folder}/*.ts`, place: FEATURES.indexOf(feature) };
});

const LAYERS = 'Imports run one way: runtime, features, platform, libs.';
const zones = [
  { target: 'libs', from: 'apps', message: LAYERS },
  { target: `${API}/platform`, from: [`${API}/features`, `${API}/runtime`], message: LAYERS },
  { target: `${API}/features`, from: `${API}/runtime`, message: LAYERS },
  ...folders
    .filter(({ place }) => place < FEATURES.length - 1)
    .map(({ files, place }) => ({
      target: files,
      from: folders.filter((other) => other.place > place).map((other) => other.files),
      message: 'A feature imports only those before it in FEATURES (eslint.config.mjs).',
    })),
];

export default defineConfig(
  { ignores: ['dist', 'data', 'coverage', 'apps/dashboard/src/api/openapi.d.ts'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      'no-restricted-properties': [
        'error',
        {
          object: 'URL',
          property: 'canParse',
          message: 'Once Node 20 has optimised it, it refuses letters such as ü. Use URL.parse.',
        },
      ],
    },
  },
  {
    files: ['**/*.{ts,mts,tsx}'],
    ignores: tests,
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // `return send(...)` is how handlers end early.
      '@typescript-eslint/no-confusing-void-expression': 'off',
      // Nest and Express use classes as plain shapes and as injection tokens.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-misused-spread': [
        'error',
        {
          allow: [
            'Settings',
            'ServiceSettings',
            'Url',
            'Event',
            'ExportedUrl',
            'ApiKey',
            'ReportRow',
            'UserRow',
          ],
        },
      ],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  { files: ['apps/dashboard/src/**'], extends: [hooks.configs.flat.recommended] },
  {
    files: ['{apps,libs}/*/src/**/*.{ts,tsx}'],
    plugins: { imports },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'imports/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
      'imports/order': [
        'error',
        {
          groups: [['builtin', 'external', 'internal'], 'parent', ['sibling', 'index']],
          alphabetize: { order: 'asc' },
        },
      ],
      'imports/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  {
    files: tests,
    extends: [ts.configs.recommended, jest.configs['flat/recommended']],
    languageOptions: { globals: globals.browser },
    rules: {
      'jest/expect-expect': ['error', { assertFunctionNames: ['expect', 'expect*', 'fc.assert'] }],
    },
  },
);
