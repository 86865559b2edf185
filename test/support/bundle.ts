import { build } from 'esbuild';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ROOT } from './service';

/** What Nest would use if it were installed. */
const ABSENT = ['microservices', 'websockets', 'mongoose', 'sequelize']
  .map((name) => `@nestjs/${name}`)
  .concat('class-transformer', 'class-validator', '@fastify/*', '@mikro-orm/*');
/** What the service loads only on first use. */
const SELDOM = [
  'acme-client',
  'openid-client',
  '@opentelemetry/*',
  'pino-pretty',
  'qrcode',
  'pngjs',
  'jsonc-parser',
];

/** Lets each module find the files beside it, such as the dashboard's. */
const ownFolders = {
  name: 'own-folders',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.js$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replaceAll(
        /\b__dirname\b/g,
        JSON.stringify(dirname(path)),
      ),
    })),
};

/** Joins the built service's 2,400 modules into one file, for run-bundle.js. */
export async function bundleService(file) {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, 'dist/apps/api/src/main.js')],
    bundle: true,
    platform: 'node',
    // Entities, migrations and operation ids go by the names of classes.
    keepNames: true,
    external: [...ABSENT, ...SELDOM],
    plugins: [ownFolders],
    banner: { js: '(function (require, exports) {' },
    footer: { js: '})' },
    logLevel: 'error',
    write: false,
  });
  // One wide character would make V8 hold all of the text at two bytes each.
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  await writeFile(file, outputFiles[0].text.replace(/[\u0080-\uffff]/g, escape));
}
