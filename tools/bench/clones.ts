import { execFileSync } from 'node:child_process';
import { appendFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { formatDocument } from '@orb/core';
import { TestRepo } from '../testing/repo';
import { scratchDirectory } from '../testing/scratch';

export const OUR_NX_JSON = {
  plugins: [{ plugin: 'nx-orb-release', options: { orbRelease: 'KK' } }],
};

/** Makes a repository an Nx workspace, without a commit and without dirtying it. */
export function installNx(repo: TestRepo, modules: string, nxJson: object): TestRepo {
  repo.write({
    'package.json': '{ "private": true }\n',
    'nx.json': formatDocument({ analytics: false, ...nxJson }),
    '.git/info/keep': '',
  });
  appendFileSync(
    join(repo.root, '.git/info/exclude'),
    '/node_modules\n/.nx\n/package.json\n/nx.json\n',
  );
  symlinkSync(modules, join(repo.root, 'node_modules'));
  return repo;
}

/** A scratch clone at the source's HEAD, with no remote. Files whose blobs it lacks are left out. */
export function scratchClone(source: string): TestRepo {
  const original = new TestRepo(source);
  const files = original
    .git('ls-tree', '-r', '-z', 'HEAD')
    .split('\0')
    .filter((line) => line.includes(' blob '));
  const input = files.map((line) => line.split(/[ \t]/)[2]).join('\n');
  const missing =
    execFileSync('git', ['cat-file', '--batch-check'], {
      cwd: source,
      input,
      encoding: 'utf8',
    }).match(/^\w+(?= missing)/gm) ?? [];
  const absent = files
    .filter((line) => missing.some((id) => line.includes(id)))
    .map((line) => `!/${line.split('\t')[1]}`);

  const clone = new TestRepo(scratchDirectory('clone'));
  clone.git('clone', '--quiet', '--no-checkout', source, '.');
  clone.git('remote', 'remove', 'origin');
  if (absent.length > 0) clone.git('sparse-checkout', 'set', '--no-cone', '/*', ...absent);
  clone.git('symbolic-ref', 'HEAD', 'refs/heads/main');
  clone.git('update-ref', 'HEAD', original.git('rev-parse', 'HEAD'));
  clone.git('read-tree', '-mu', 'HEAD');
  return clone;
}

/** Replaces all tags with one stable tag for each component, 60 commits back. */
export function tagSixtyBack(repo: TestRepo, components: readonly string[]): TestRepo {
  const commit = repo.git('rev-parse', 'HEAD~60');
  const input = [
    ...repo.tags().map((tag) => `delete refs/tags/${tag}\n`),
    ...components.map((name) => `create refs/tags/${name}/v100.0.0 ${commit}\n`),
  ];
  execFileSync('git', ['update-ref', '--stdin'], { cwd: repo.root, input: input.join('') });
  return repo;
}
