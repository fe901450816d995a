import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Spec, Validation } from '@cyclonedx/cyclonedx-library';
import { manifest, workspace } from '@orb/testing/build-fixtures';
import { Packager, X86, standIn } from '@orb/testing/packaging';
import { requirePrograms } from '@orb/testing/programs';
import { TestRepo } from '@orb/testing/repo';
import { scratchDirectory } from '@orb/testing/scratch';
import { expect, test } from 'vitest';
import { packageUrl } from './crate-component';

const WINDOWS = 'x86_64-pc-windows-gnu';
const CHECKSUM = 'ab'.repeat(32);

const library = (name, rest = '', folder = name) => ({
  [`${folder}/Cargo.toml`]: manifest(name, rest),
  [`${folder}/src/lib.rs`]: '',
});
const uses = (name, rest = '') => `${name} = { path = "../${name}"${rest} }\n`;
const OPTIONAL = ', optional = true';

test('each build has a valid SBOM of just what it links', async (context) => {
  requirePrograms(context, 'cargo');
  const upstream = TestRepo.init(library('from-git', 'license = "See the file"', '.'));
  const repo = TestRepo.init({
    'Cargo.toml': workspace(['app', 'sibling'], 'exclude = ["vendor"]'),
    '.cargo/config.toml':
      '[source.crates-io]\nreplace-with = "v"\n[source.v]\ndirectory = "vendor"',
    'app/src/main.rs': '',
    'app/Cargo.toml': manifest(
      'app',
      `license = "MIT"\n[features]\ndefault = ["dep:usual"]\nlab = ["dep:probe"]
[dependencies]\n${uses('shared')}${uses('macros')}${uses('usual', OPTIONAL)}${uses('probe', OPTIONAL)}
from-git = { git = "file://${upstream.root}", branch = "main" }
published = { package = "shared", version = "0.0.0" }
[target.'cfg(windows)'.dependencies]\n${uses('windows-only')}
[build-dependencies]\n${uses('shared', ', features = ["extra"]')}
[dev-dependencies]\n${uses('for-tests')}`,
    ),
    ...library('shared', `[dependencies]\n${uses('extra', OPTIONAL)}`),
    ...library('sibling', `[dependencies]\n${uses('shared', ', features = ["extra"]')}`),
    ...library('macros', `[lib]\nproc-macro = true\n[dependencies]\n${uses('for-macros')}`),
    ...library('usual', `[dependencies]\n${uses('shared')}`),
    ...Object.assign(
      {},
      ...['probe', 'windows-only', 'for-tests', 'for-macros', 'extra'].map((name) => library(name)),
    ),
    ...library(
      'shared',
      'license = "MIT/Apache-2.0"\nrepository = "https://me:secret@example.com/a|b"',
      'vendor/shared',
    ),
    'vendor/shared/.cargo-checksum.json': JSON.stringify({ files: {}, package: CHECKSUM }),
  });
  const env = { ...process.env, CARGO_HOME: scratchDirectory('cargo') };
  execFileSync('cargo', ['generate-lockfile'], { cwd: repo.root, env, stdio: 'pipe' });
  const builds = [
    standIn(),
    standIn({ flavor: 'lab', features: ['lab'] }),
    standIn({ triple: WINDOWS }),
  ];
  const files = await new Packager(repo, { options: { sbom: true }, builds, env }).files();
  const texts = [`app-${X86}`, `app_lab-${X86}`, `app-${WINDOWS}`].map((stem) =>
    readFileSync(files[`${stem}.cdx.json`]!, 'utf8'),
  );

  const validator = new Validation.JsonStrictValidator(Spec.Version.v1dot5);
  for (const text of texts) expect(await validator.validate(text)).toBeNull();
  expect(await validator.validate(texts[0]!.replace('"library"', '"crate"'))).not.toBeNull();

  const boms = texts.map((text) => JSON.parse(text));
  expect(boms.map(({ components }) => components.map(({ name }) => name).sort())).toEqual([
    ['from-git', 'shared', 'shared', 'usual'],
    ['from-git', 'probe', 'shared', 'shared'],
    ['from-git', 'shared', 'shared', 'usual', 'windows-only'],
  ]);
  const [{ components, dependencies, metadata }] = boms;
  expect(components).toContainEqual(
    expect.objectContaining({
      purl: 'pkg:cargo/shared@0.0.0',
      licenses: [{ expression: 'MIT OR Apache-2.0' }],
      hashes: [{ alg: 'SHA-256', content: CHECKSUM }],
      externalReferences: [{ type: 'vcs', url: 'https://example.com/a%7Cb' }],
    }),
  );
  const origin = encodeURIComponent(
    `git+file://${upstream.root}@${upstream.git('rev-parse', 'HEAD')}`,
  );
  expect(components).toContainEqual(
    expect.objectContaining({
      purl: `pkg:cargo/from-git@0.0.0?vcs_url=${origin}`,
      licenses: [{ license: { name: 'See the file' } }],
    }),
  );
  expect(dependencies).toContainEqual({
    ref: 'path:usual@0.0.0',
    dependsOn: ['path:shared@0.0.0'],
  });
  expect(new Set(dependencies.map(({ ref }) => ref)).size).toBe(5);
  expect(metadata.component.components[0].hashes[0].content).toBe(
    createHash('sha256').update(readFileSync(files.app_x86_64!)).digest('hex'),
  );
  expect(texts[0]).not.toContain(repo.root);
});

test('a package URL names another registry, without its password', () => {
  const crate = {
    name: 'a',
    version: '1.0.0+x',
    checksum: undefined,
    license: '',
    repository: '',
    dependencies: new Set<never>(),
  };
  expect(packageUrl({ ...crate, source: 'sparse+https://me:secret@example.com/index/' })).toBe(
    'pkg:cargo/a@1.0.0%2Bx?repository_url=https%3A%2F%2Fexample.com%2Findex%2F',
  );
});
