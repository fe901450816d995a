import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = fileURLToPath(new URL('.', import.meta.url));

/** Tests in these files are slow, or need more than Node, git and cargo. */
const SLOW = '**/*.slow.test.ts';
const SERVERS = '**/*.server.slow.test.ts';
const packed = { globalSetup: ['tools/testing/pack-once.ts'] };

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
        test: {
          name: 'packages',
          include: ['packages/**/*.test.ts'],
          exclude: [SLOW],
          isolate: false,
        },
      },
      {
        extends: true,
        test: { name: 'e2e', include: ['tools/**/*.test.ts'], exclude: [SLOW], ...packed },
      },
      {
        extends: true,
        test: {
          name: 'slow',
          include: [`{packages,tools}/${SLOW}`],
          exclude: [SERVERS],
          ...packed,
        },
      },
      {
        extends: true,
        test: {
          name: 'servers',
          include: [`{packages,tools}/${SERVERS}`],
          globalSetup: [...packed.globalSetup, 'tools/servers/set-up.ts'],
        },
      },
    ],
  },
});
