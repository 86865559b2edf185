import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { defineConfig, type Plugin } from 'vite';

const service = 'http://127.0.0.1:5000';

/** Once, here, so that the service need not compress anything. */
const precompress: Plugin = {
  name: 'precompress',
  writeBundle({ dir = '' }, bundle) {
    for (const name of Object.keys(bundle).filter((each) => /\.(js|css)$/.test(each))) {
      const file = join(dir, name);
      writeFileSync(`${file}.gz`, gzipSync(readFileSync(file), { level: 9 }));
      writeFileSync(`${file}.br`, brotliCompressSync(readFileSync(file)));
    }
  },
};

export default defineConfig({
  // The service puts the path before the page's own files, and those find the rest from there.
  base: './',
  plugins: [precompress],
  // The service puts a new value here for each page.
  html: { cspNonce: '__NONCE__' },
  build: {
    outDir: '../../dist/apps/dashboard',
    emptyOutDir: true,
    // A test holds the first screen to its size as it is sent, which is what counts.
    chunkSizeWarningLimit: 600,
    rolldownOptions: {
      // "use client" marks code for server rendering, of which there is none here.
      onLog: (level, log, report) => {
        if (log.code !== 'MODULE_LEVEL_DIRECTIVE') report(level, log);
      },
    },
    license: { fileName: 'assets/licences.txt' },
  },
  // The Host stays, as the service compares it with the Origin.
  server: { proxy: { '/v2': { target: service } } },
});
