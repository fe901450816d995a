import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { generateDtsBundle } from 'dts-bundle-generator';
import { format, resolveConfig } from 'prettier';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { API_TYPES, PROJECT_ROOT } from '../build/bundle';
import { pack } from '../build/packed';
import { packedModules, run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

test('two packs are the same bytes', async () => {
  const again = readFileSync(await pack(scratchDirectory()));
  expect(again.equals(readFileSync(process.env.ORB_TEST_TARBALL))).toBe(true);
});

test('the package is all text, holds our code once, and names no folder of this machine', () => {
  const cwd = join(packedModules(), 'nx-orb-release');
  const texts = globSync(['**', '!**/*.png'], { cwd, absolute: true }).map((path) =>
    readFileSync(path, 'utf8'),
  );
  expect(texts.filter((text) => text.includes('\0') || text.includes(PROJECT_ROOT))).toEqual([]);
  const holders = texts.filter((text) => text.includes('function parseTagMessage('));
  expect(holders).toHaveLength(1);
});

// The file is committed, so that a change to what users rely on shows in a review. `vitest -u` writes it.
test("the API's declarations are those of the source", async () => {
  const filePath = join(PROJECT_ROOT, 'packages/api/src/public.ts');
  const [text] = generateDtsBundle(
    [{ filePath, output: { noBanner: true, exportReferencedTypes: false } }],
    {
      preferredConfigPath: join(PROJECT_ROOT, 'tsconfig.json'),
    },
  );
  const formatted = await format(text, {
    ...(await resolveConfig(filePath)),
    parser: 'typescript',
  });
  await expect(formatted).toMatchFileSnapshot(API_TYPES);
});

test('a TypeScript program is checked against them, with no other package', async () => {
  const folder = scratchDirectory();
  symlinkSync(packedModules(), join(folder, 'node_modules'));
  writeFiles(folder, {
    'use.mts': `import { release, verify } from 'nx-orb-release/api';
      const tags: string[] = (await release({ affected: true })).releases.map(({ tag }) => tag);
      const warnings: readonly string[] = (await release({ affected: true, dryRun: true })).warnings;
      const ok: boolean = (await verify({ tag: tags[0] })).ok;
      await release({ dryrun: true });`,
  });
  const tsc = join(PROJECT_ROOT, 'node_modules/typescript/bin/tsc');
  const { output } = await run(folder, process.execPath, [
    tsc,
    '--strict',
    '--noEmit',
    '--module',
    'nodenext',
    'use.mts',
  ]);
  expect(output.match(/^\S+\(\d+/gm)).toEqual(['use.mts(5']);
});
