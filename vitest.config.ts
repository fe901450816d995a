import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = fileURLToPath(new URL('.', import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@orb\/testing\/(.*)$/, replacement: `${here}tools/testing/$1.ts` },
      { find: /^@orb\/([a-z-]+)$/, replacement: `${here}packages/$1/src/index.ts` },
    ],
  },
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: '100%',
    setupFiles: ['tools/testing/environment.ts'],
    projects: [
      {
        extends: true,
        test: { name: 'packages', include: ['packages/**/*.test.ts'], isolate: false },
      },
      { extends: true, test: { name: 'demo', include: ['tools/demo/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'e2e',
          include: ['tools/{e2e,replay}/*.test.ts'],
          globalSetup: ['tools/testing/pack-once.ts'],
        },
      },
    ],
  },
});
