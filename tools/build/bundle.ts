import { randomUUID } from 'node:crypto';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { storeBytecode } from '@orb/cli';
import { formatDocument } from '@orb/core';
import { TARGETS, type TargetName, executorSchema } from '@orb/nx-plugin';
import { optionsSchema } from '@orb/release';
import { toJsonSchema } from '@valibot/to-json-schema';
import { rolldown } from 'rolldown';
import { thirdPartyNotices } from './notices';

export const PROJECT_ROOT = fileURLToPath(new URL('../..', import.meta.url));

const ENTRIES = {
  'orb-release': 'packages/cli/src/launch.ts',
  command: 'packages/cli/src/main.ts',
  plugin: 'packages/nx-plugin/src/plugin.ts',
  executors: 'packages/nx-plugin/src/executors/index.ts',
  generators: 'packages/nx-plugin/src/generators/index.ts',
};

/** Bundles each entry on its own, as CommonJS, and returns the modules that went in. */
async function bundle(name: string, entry: string, dist: string): Promise<string[]> {
  const { version } = JSON.parse(readFileSync(join(PROJECT_ROOT, 'package.json'), 'utf8')) as {
    version: string;
  };
  const build = await rolldown({
    cwd: PROJECT_ROOT,
    input: { [name]: entry },
    platform: 'node',
    external: [/^nx(\/|$)/, /^@nx\//],
    tsconfig: join(PROJECT_ROOT, 'tsconfig.base.json'),
    resolve: { mainFields: ['module', 'main'] },
    // Lets a command's start-up skip the modules that only other commands use.
    treeshake: { moduleSideEffects: (id) => id.endsWith(entry) || /undici|\/zx\//.test(id) },
    transform: {
      define: { PACKAGE_VERSION: JSON.stringify(version), BUILD_ID: JSON.stringify(randomUUID()) },
    },
  });
  const { output } = await build.write({
    dir: dist,
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: `${name}/[name].cjs`,
    dynamicImportInCjs: false,
    comments: false,
    charset: 'ascii',
    banner: (chunk) => (chunk.isEntry && name === 'orb-release' ? '#!/usr/bin/env node' : ''),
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
  const modules = await Promise.all(
    Object.entries(ENTRIES).map(([name, entry]) => bundle(name, entry, dist)),
  );
  storeBytecode(join(dist, 'command.cjs'));
  chmodSync(join(dist, 'orb-release.cjs'), 0o755);
  writeSchemas(dist);
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(modules.flat()));
}
