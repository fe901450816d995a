import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CRATES, Monorepo, RANDOM_BUILD, builtBy } from '../testing/monorepo';

async function succeeds(running) {
  const result = await running;
  expect(result.status, result.output).toBe(0);
  return result;
}

const ISOLATED = { NX_ISOLATE_PLUGINS: undefined };
const TARGETS = ['build-component', 'plan-release', 'publish-component', 'release-component'];

describe.concurrent('the plugin', () => {
  test('makes crates projects and path dependencies edges, beside a project.json', async () => {
    const repo = Monorepo.create(
      { components: { foo: { build: RANDOM_BUILD }, solo: { release: false } } },
      {
        'foo/project.json': JSON.stringify({
          name: 'renamed',
          targets: { lint: { command: 'true' } },
        }),
        'shared/Cargo.toml': `${CRATES['shared/Cargo.toml']}\n[dev-dependencies]\nfoo = { path = "../foo" }\nsolo = { path = "../solo" }\n`,
      },
    );
    const { nodes, dependencies } = (await succeeds(repo.nx('graph --print'))).json().graph;
    const each = (value) =>
      Object.fromEntries(Object.keys(nodes).map((name) => [name, value(name).sort()]));
    expect(each((name) => dependencies[name].map(({ target }) => target))).toEqual({
      renamed: ['shared'],
      'foo-bar': ['shared'],
      shared: ['solo'],
      solo: [],
    });
    expect(each((name) => Object.keys(nodes[name].data.targets))).toEqual({
      renamed: [...TARGETS, 'lint'].sort(),
      'foo-bar': TARGETS,
      shared: [],
      solo: [],
    });
    expect(TARGETS.map((target) => nodes.renamed.data.targets[target].cache)).toEqual([
      false,
      false,
      false,
      false,
    ]);
    await succeeds(repo.nx('release-component renamed'));
    expect(repo.remote.tags()).toEqual(['foo/v0.0.1+KK']);
  });

  test.each([
    ['in one batch', []],
    ['in parallel tasks', ['--batch=false', '--parallel=3']],
  ])('releases only what changed, %s', async (_, flags) => {
    const repo = Monorepo.create();
    await succeeds(repo.nx(['run-many', '-t', 'release-component', ...flags]));
    repo.change('shared');
    const clone = repo.freshClone('--no-tags');
    await succeeds(clone.nx(['run-many', '-t', 'release-component', ...flags]));
    expect(repo.remote.tags()).toEqual([
      'foo-bar/v0.0.1+KK',
      'foo-bar/v0.0.2+KK',
      'foo/v0.0.1+KK',
      'foo/v0.0.2+KK',
      'solo/v0.0.1+KK',
    ]);
  });

  test('fails only the task whose release failed', async () => {
    const repo = Monorepo.create(builtBy(`[ "$ORB_RELEASE_COMPONENT" != foo ] && ${RANDOM_BUILD}`));
    const result = await repo.nx('run-many -t release-component');
    expect([result.status, result.output.match(/^- .*release-component$/gm)]).toEqual([
      1,
      ['- foo:release-component'],
    ]);
    expect(repo.remote.tags()).toEqual(['foo-bar/v0.0.1+KK', 'solo/v0.0.1+KK']);
  });

  test('lets nx affected see root files, included files and configured inputs, and no others', async () => {
    const repo = Monorepo.create(
      { components: { foo: { inputs: ['assets'] } } },
      { 'keys/prod.pem': '1', 'assets/a/b.wav': '1' },
    );
    const affectedBy = async (file) =>
      (
        await succeeds(
          repo.nx(`show projects --affected -t release-component --json --files=${file}`),
        )
      )
        .json()
        .sort();
    expect(await affectedBy('keys/prod.pem,README.md')).toEqual([]);
    repo.commit('include', {
      'solo/src/key.rs': 'const KEY: &str = include_str!("../../keys/prod.pem");\n',
    });
    expect(await affectedBy('keys/prod.pem,assets/a/b.wav')).toEqual(['foo', 'solo']);
    expect(await affectedBy('shared/src/lib.rs')).toEqual(['foo', 'foo-bar']);
  });

  test('releases through nx affected after a change to a library, or to Cargo.lock alone', async () => {
    const lockfile = (version) =>
      `${CRATES['Cargo.lock']}dependencies = [\n "ext",\n]\n\n[[package]]\nname = "ext"\nversion = "${version}"\nsource = "registry+file:///index"\n`;
    const repo = Monorepo.create(builtBy(), {
      'Cargo.lock': lockfile('1.0.0'),
      'solo/Cargo.toml': `${CRATES['solo/Cargo.toml']}\n[dependencies]\next = "1"\n`,
    });
    await succeeds(repo.orb('release --affected'));
    repo.land('chore: update', { 'Cargo.lock': lockfile('1.0.1') });
    await succeeds(repo.nx('affected -t release-component --base=HEAD~1 --head=HEAD'));
    expect(repo.remote.git('tag', '--points-at', 'main')).toBe('solo/v0.0.2+KK');
    expect(repo.remote.git('cat-file', 'tag', 'solo/v0.0.2+KK')).toMatch(
      /- update .*### Dependencies\n\n- ext 1.0.0 to 1.0.1/s,
    );
    repo.change('shared');
    await succeeds(repo.nx('affected -t release-component --base=HEAD~1 --head=HEAD'));
    expect(repo.remote.git('tag', '--points-at', 'main')).toBe('foo-bar/v0.0.2+KK\nfoo/v0.0.2+KK');
  });

  test('releases a Node app as one reproducible archive', async () => {
    const build = {
      command: 'mkdir -p target/web && cp web/index.js target/web',
      outputs: ['{workspaceRoot}/target/web'],
    };
    const repo = Monorepo.create(
      { nxProjects: ['tag:shipped'] },
      {
        'package.json': JSON.stringify({ private: true, workspaces: ['web'] }),
        'web/package.json': JSON.stringify({
          name: '@acme/web',
          version: '0.0.7',
          nx: { tags: ['shipped'], targets: { build } },
        }),
        'web/index.js': '1',
      },
    );
    await succeeds(repo.nx('run @acme/web:release-component'));
    expect((await repo.orb('plan @acme/web --json')).json().releases).toEqual([]);
    await succeeds(repo.orb('release @acme/web --force'));
    const archives = repo
      .shelved()
      .filter((name) => name.endsWith('.tar.gz'))
      .map((name) => join(repo.shelf, name));
    expect(repo.remote.tags()).toEqual(['@acme/web/v0.0.7+KK', '@acme/web/v0.0.8+KK']);
    expect(readFileSync(archives[1])).toEqual(readFileSync(archives[0]));
    expect(execFileSync('tar', ['-tzf', archives[0]], { encoding: 'utf8' })).toContain('index.js');
  });

  test.each([
    ['release-component foo --dry-run', 0, 'foo/v0.0.1+KK'],
    ['plan-release foo --prerelease=beta --orb-release=false', 0, 'foo/v0.0.1-beta.0\n'],
    ['release-component foo --dry-run -- --x=y', 1, 'Nx drops the flags before'],
    ['run foo:release-component --prerelease=beta -- --force', 1, 'Nx drops the flags before'],
    ['release-component foo --version=1.2.3', 1, '--release-as'],
    ['run-many --targets=release-component --version 1.2.3', 0, '24.'],
    ['release-component foo --dryrun', 1, 'Did you mean "--dry-run"'],
    ['release-component foo --dry-run=yes', 1, 'takes no value'],
    ['release-component foo --release-as=1.2', 1, 'three numbers'],
    ['release-component foo solo', 1, 'takes one project'],
  ])('never releases on nx %s', async (args, status, message) => {
    const repo = Monorepo.create();
    // The guard has to see the command line from the plugin's own process too.
    const result = await repo.nx(args, /-- --x|--version=/.test(args) ? ISOLATED : {});
    expect([result.status, result.output]).toEqual([status, expect.stringContaining(message)]);
    expect(result.output).not.toMatch(/^\s+at /m);
    expect([repo.tags(), repo.remote.tags(), repo.shelved()]).toEqual([[], [], []]);
  });

  test('names an unknown option without a stack trace', async () => {
    const result = await Monorepo.create({ branchs: [] }).nx('release-component foo', ISOLATED);
    expect([result.status, result.output]).toEqual([
      1,
      expect.stringContaining('Did you mean "branches"'),
    ]);
    expect(result.output).not.toMatch(/^\s+at /m);
  });
});
