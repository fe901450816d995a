import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { optionsSchema } from '@orb/api';
import { formatDocument } from '@orb/core';
import { TARGETS, type TargetName, executorSchema } from '@orb/nx-plugin';
import { toJsonSchema } from '@valibot/to-json-schema';
import { rolldown } from 'rolldown';
import { globSync } from 'tinyglobby';
import { thirdPartyNotices } from './notices';

export const PROJECT_ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const API_TYPES = join(PROJECT_ROOT, 'packages/api/api.d.cts');

const ENTRIES = {
  'orb-release': 'packages/cli/src/launch.ts',
  api: 'packages/api/src/public.ts',
  plugin: 'packages/nx-plugin/src/plugin.ts',
  executors: 'packages/nx-plugin/src/executors/index.ts',
  generators: 'packages/nx-plugin/src/generators/index.ts',
};

/** Tells one version of the code from another, for caches, and is the same on every machine. */
function sourceDigest(): string {
  const hash = createHash('sha256');
  const sources = globSync('packages/*/src/**', { cwd: PROJECT_ROOT, ignore: '**/*.test.ts' });
  for (const path of sources.sort()) hash.update(readFileSync(join(PROJECT_ROOT, path)));
  return hash.digest('hex');
}

/** Bundles the entries as CommonJS, with what they share in chunks. Returns the modules that went in. */
async function bundle(dist: string): Promise<string[]> {
  const { version } = JSON.parse(readFileSync(join(PROJECT_ROOT, 'package.json'), 'utf8')) as {
    version: string;
  };
  const build = await rolldown({
    cwd: PROJECT_ROOT,
    input: ENTRIES,
    platform: 'node',
    external: [/^nx(\/|$)/, /^@nx\//],
    tsconfig: join(PROJECT_ROOT, 'tsconfig.base.json'),
    // The AWS SDK has an import cycle, which costs no more than a few extra chunks.
    onLog: (level, log, print) =>
      log.code === 'INEFFECTIVE_CHUNK_OPTIMIZATION' ? undefined : print(level, log),
    resolve: { mainFields: ['module', 'main'] },
    // Lets a command's start-up skip the modules that only other commands use.
    treeshake: { moduleSideEffects: (id) => /cli\/src\/(launch|main)|undici|\/zx\//.test(id) },
    transform: {
      define: {
        PACKAGE_VERSION: JSON.stringify(version),
        SOURCE_DIGEST: JSON.stringify(sourceDigest()),
      },
    },
  });
  const { output } = await build.write({
    dir: dist,
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'lib/[name].cjs',
    dynamicImportInCjs: false,
    comments: false,
    charset: 'ascii',
    banner: (chunk) => (chunk.isEntry && chunk.name === 'orb-release' ? '#!/usr/bin/env node' : ''),
  });
  await build.close();
  return output.flatMap((chunk) => (chunk.type === 'chunk' ? chunk.moduleIds : []));
}

function writeSchemas(dist: string): void {
  mkdirSync(join(dist, 'schemas'));
  for (const target of Object.keys(TARGETS) as TargetName[]) {
    writeFileSync(join(dist, `schemas/${target}.json`), formatDocument(executorSchema(target)));
  }
  for (const generator of ['init', 'ci']) {
    const source = join(PROJECT_ROOT, `packages/nx-plugin/src/generators/${generator}/schema.json`);
    copyFileSync(source, join(dist, `schemas/${generator}.json`));
  }
  const options = { title: 'nx-orb-release options', ...toJsonSchema(optionsSchema) };
  writeFileSync(join(dist, 'options.schema.json'), formatDocument(options));
}

/** Writes all that the package runs into `dist`. */
export async function buildPackage(dist: string): Promise<void> {
  rmSync(dist, { recursive: true, force: true });
  const modules = await bundle(dist);
  chmodSync(join(dist, 'orb-release.cjs'), 0o755);
  copyFileSync(API_TYPES, join(dist, 'api.d.cts'));
  writeSchemas(dist);
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(modules));
}
