import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { parse, stringify } from 'smol-toml';
import type { TestRepo } from '../testing/repo';
import { scratchDirectory, writeFiles } from '../testing/scratch';
import { installNx } from './clones';
import type { Task } from './measure';

function installPeer(): string {
  const { version } = createRequire(import.meta.url)('nx/package.json') as { version: string };
  const cwd = scratchDirectory('peer');
  writeFiles(cwd, {
    'package.json': JSON.stringify({ private: true, overrides: { '@nx/devkit': version } }),
  });
  const packages = [`nx@${version}`, '@monodon/rust@3.0.0'];
  execFileSync(
    'npm',
    [
      'install',
      '--silent',
      '--prefer-offline',
      '--ignore-scripts',
      '--legacy-peer-deps',
      ...packages,
    ],
    { cwd },
  );
  return join(cwd, 'node_modules');
}

/**
 * `nx release version --dry-run` with @monodon/rust, helped past two obstacles. Its TOML parser
 * stops at multi-line strings, so those are rewritten. It calls `cargo metadata` with the network,
 * so it gets a `cargo` that prints a stored answer at once.
 */
export function peerTask(clone: TestRepo, components: readonly string[]): Task {
  const metadata = execFileSync(
    'cargo',
    ['metadata', '--no-deps', '--offline', '--format-version=1'],
    {
      cwd: clone.root,
      env: { RUSTUP_TOOLCHAIN: 'stable', ...process.env },
      maxBuffer: 2 ** 28,
    },
  );
  const shims = scratchDirectory('shims');
  writeFiles(shims, {
    metadata,
    cargo: '#!/bin/sh\n[ "$1" != metadata ] || cat "${0%/*}/metadata"\n',
  });
  for (const path of clone.git('ls-files', '*Cargo.toml').split('\n')) {
    const text = readFileSync(join(clone.root, path), 'utf8');
    if (/"""|'''/.test(text)) clone.write({ [path]: stringify(parse(text)) });
  }

  const modules = installPeer();
  installNx(clone, modules, {
    plugins: ['@monodon/rust'],
    release: {
      projects: components,
      projectsRelationship: 'independent',
      releaseTag: { pattern: '{projectName}/v{version}' },
      version: { conventionalCommits: true, fallbackCurrentVersionResolver: 'disk' },
    },
  });
  return {
    cwd: clone.root,
    command: [process.execPath, join(modules, '.bin/nx'), 'release', 'version', '--dry-run'],
    env: { PATH: shims + delimiter + process.env.PATH },
    expect: /Resolved the current version as 100\.0\.0/,
  };
}
