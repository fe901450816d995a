import { CRATES } from '@orb/testing/monorepo';
import { TestRepo } from '@orb/testing/repo';
import { NO_FACTS, formatTagMessage } from '@orb/core';
import { expect, test, vi } from 'vitest';
import { crateDependencies } from './dependencies';
import { inferProjects } from './projects';

vi.stubGlobal('SOURCE_DIGEST', 'test');
const json = JSON.stringify;

async function infer(repo: TestRepo, options = {}, nxJson = {}) {
  const files = repo.git('ls-files', '*Cargo.toml', '*project.json', '*package.json').split('\n');
  const context = { workspaceRoot: repo.root, nxJsonConfiguration: nxJson };
  const results = await inferProjects(files, options, context);
  return Object.fromEntries(results.flatMap(([, { projects }]) => Object.entries(projects!)));
}

const namesOf = (projects) => Object.entries(projects).map(([root, { name }]) => `${root} ${name}`);
const inputsOf = (project) => project.targets['release-component'].inputs;

test.each([
  ['a project.json', { 'web/project.json': json({ name: 'solo' }) }],
  [
    'npm',
    { 'package.json': json({ workspaces: ['w*'] }), 'web/package.json': json({ name: 'solo' }) },
  ],
  [
    'pnpm',
    { 'pnpm-workspace.yaml': 'packages:\n  - ./web\n', 'web/package.json': json({ name: 'solo' }) },
  ],
  ['Lerna', { 'lerna.json': '{}', 'packages/web/package.json': json({ nx: { name: 'solo' } }) }],
])('a crate gives way to a name that comes from %s', async (_, files) => {
  const { solo } = await infer(TestRepo.init({ ...CRATES, ...files }));
  expect(solo.name).toBe('solo-crate');
  expect(solo.targets['release-component'].options).toEqual({ component: 'solo' });
});

test('a package.json that is no project costs a crate neither its name nor its folder', async () => {
  const repo = TestRepo.init({
    ...CRATES,
    'package.json': json({ name: 'foo', workspaces: ['*', '!old'] }),
    'old/package.json': json({ name: 'solo' }),
  });
  expect(namesOf(await infer(repo))).toEqual([
    'foo foo',
    'foo-bar foo-bar',
    'shared shared',
    'solo solo',
  ]);
});

test('inside a project at the root, crates own no file, a library is no project, and targets name the folders', async () => {
  const repo = TestRepo.init({
    ...CRATES,
    'package.json': json({ nx: {} }),
    'solo/project.json': '{}',
  });
  const projects = await infer(repo);
  expect(namesOf(projects)).toEqual(['foo/.crate foo', 'foo-bar/.crate foo-bar', 'solo undefined']);
  expect(inputsOf(projects['foo/.crate'])).toEqual(
    expect.arrayContaining(['{workspaceRoot}/foo/**/*', '{workspaceRoot}/shared/**/*']),
  );
  expect(Object.keys(await infer(repo, {}, { plugins: ['@monodon/rust'] }))).toContain('foo');
});

test('a crate inside a project keeps its folder where another depends on it, and that project then does', async () => {
  const repo = TestRepo.init({
    ...CRATES,
    'project.json': '{}',
    'e2e/project.json': json({ implicitDependencies: ['*', '!foo*'] }),
  });
  const projects = await infer(repo);
  expect(Object.keys(projects)).toEqual(['foo/.crate', 'foo-bar/.crate', 'solo']);

  // `shell` stands for a project that another plugin infers, around one of these crates.
  const { solo } = projects;
  const merged = {
    root: { root: '.' },
    solo,
    shell: { root: 'shell' },
    inner: { ...solo, root: 'shell/inner' },
  };
  const context = { workspaceRoot: repo.root, projects: merged, fileMap: { projectFileMap: {} } };
  expect(await crateDependencies({}, context)).toEqual([
    { source: 'root', target: 'solo', type: 'implicit' },
    { source: 'shell', target: 'inner', type: 'implicit' },
  ]);
});

test('under release: false for all, only those that opt in have targets, a library with a build among them', async () => {
  const components = { foo: { release: true }, shared: { release: true, build: 'true' } };
  const repo = TestRepo.init({ ...CRATES, 'web/project.json': '{}' });
  const projects = await infer(repo, { release: false, nxProjects: ['web'], components });
  expect(Object.keys(projects).filter((root) => projects[root].targets)).toEqual(['foo', 'shared']);
});

test('what a tag says that a build read is an input from then on, also under a former name', async () => {
  const repo = TestRepo.init({ ...CRATES, 'proto/a.proto': '', 'keys/prod.pem': '' });
  const options = { components: { solo: { formerNames: ['alone'] } } };
  const tag = (name, facts) => {
    const files = [{ name: 'solo', sha256: 'a'.repeat(64) }];
    const message = {
      notes: '-',
      previousTag: null,
      destinations: [],
      files,
      build: { ...NO_FACTS, ...facts },
    };
    repo.git('tag', '-a', name, '-m', formatTagMessage(name, message));
  };
  const watched = async (name = 'solo') =>
    inputsOf((await infer(repo, options))[name]).filter((glob) => /proto\/|pem$/.test(glob));

  expect(await watched()).toEqual([]);
  tag('alone/v0.0.1+KK', { read: ['keys/prod.pem'] });
  expect(await watched()).toEqual(['{workspaceRoot}/keys/prod.pem']);
  tag('solo/v0.0.2+KK', { listed: ['proto'] });
  repo.git('pack-refs', '--all');
  expect(await watched()).toEqual(['{workspaceRoot}/proto/**/*', '{workspaceRoot}/keys/prod.pem']);
  expect(await watched('foo')).toEqual([]);
});
