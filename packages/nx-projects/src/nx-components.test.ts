import { nxRepo } from '@orb/testing/build-fixtures';
import { TestRepo } from '@orb/testing/repo';
import type { Files } from '@orb/testing/scratch';
import { treesOf } from '@orb/testing/trees';
import { type ProjectGraph } from '@nx/devkit';
import { describeReason } from '@orb/core';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { nxBuildCommand } from './build-command';
import { loadNxComponents } from './nx-components';
import { computeProjectGraph } from './project-graph';

const json = JSON.stringify;
const globsFor = () => ({ root: 'js', inputs: ['extra/**'], ignore: ['**/*.log'] });

const NX_JSON = {
  namedInputs: {
    default: ['{projectRoot}/**/*', 'sharedGlobals'],
    sharedGlobals: [
      { fileset: '{workspaceRoot}/config/*.json' },
      '!{workspaceRoot}/config/dev.json',
    ],
    production: ['default', '!{projectRoot}/**/?(*.)+(spec|test).[jt]s?(x)?(.snap)'],
  },
};

function lock(versions: { deep?: string; other?: string }): string {
  const { deep = '1.0.0', other = '1.0.0' } = versions;
  return json({
    lockfileVersion: 3,
    packages: {
      '': { name: 'root' },
      'node_modules/pad': { version: '1.0.0', dependencies: { deep: '^1' } },
      'node_modules/deep': { version: deep },
      'node_modules/other': { version: other },
    },
  });
}

const FILES = {
  'nx.json': json(NX_JSON),
  'package-lock.json': lock({}),
  'tsconfig.base.json': json({ compilerOptions: { target: 'es2020' } }),
  'apps/web/project.json': json({
    name: 'web',
    tags: ['ship'],
    implicitDependencies: ['ui'],
    targets: {
      build: {
        command: 'true',
        outputs: ['{options.outputPath}', '!{projectRoot}/tmp'],
        defaultConfiguration: 'production',
        configurations: { production: { outputPath: 'dist/web' } },
      },
    },
  }),
  'apps/web/package.json': json({ name: 'web', version: '1.2.3' }),
  'apps/web/tsconfig.json': '{}',
  'apps/web/e2e/project.json': json({ name: 'web-e2e' }),
  'apps/api/project.json': json({ name: 'api', tags: ['ship'] }),
  'apps/api/main.go': '',
  'libs/ui/project.json': json({
    name: 'ui',
    namedInputs: { production: ['{projectRoot}/src/**'] },
  }),
  'libs/ui/package.json': json({ name: 'ui', dependencies: { pad: '^1' } }),
};

describe('in a workspace below the root of its repository', () => {
  let repo: TestRepo;
  let graph: ProjectGraph;
  const load = (...patterns: string[]) =>
    loadNxComponents({
      workspaceRoot: join(repo.root, 'js'),
      root: 'js',
      patterns,
      globsFor,
      graph,
    });

  beforeAll(async () => {
    repo = nxRepo(FILES, 'js');
    repo.git('tag', 'start');
    graph = await computeProjectGraph(join(repo.root, 'js'));
  });

  async function reasonsAfter(files: Files, name = 'web'): Promise<string[]> {
    repo.git('reset', '-q', '--hard', 'start');
    const [component] = await load(name);
    repo.commit(
      'change',
      Object.fromEntries(Object.entries(files).map(([path, text]) => [`js/${path}`, text])),
    );
    const trees = treesOf(repo);
    const reasons = await component!.rules.compare(trees('start'), trees('HEAD'));
    repo.git('reset', '-q', '--hard', 'start');
    return reasons.map(describeReason);
  }

  test('a component has its folder, version and build outputs', async () => {
    expect(await load('tag:ship')).toMatchObject([
      { name: 'api', directory: 'js/apps/api', manifestVersion: undefined, outputs: undefined },
      { name: 'web', manifestVersion: '1.2.3', outputs: ['dist/web', '!apps/web/tmp'] },
    ]);
  });

  test.for([
    [['web*'], ['web', 'web-e2e']],
    [['directory:libs/*'], ['ui']],
    [['!tag:ship'], ['ui', 'web-e2e']],
    [[], []],
  ])('the patterns %j select %j', async ([patterns, names]) => {
    expect((await load(...patterns!)).map(({ name }) => name)).toEqual(names);
  });

  test('patterns that match nothing are refused, with the nearest name', async () => {
    await expect(load('wbe')).rejects.toMatchObject({
      code: 'no-nx-project',
      remedy: expect.stringContaining('"web"'),
    });
  });

  const defaults = { targetDefaults: { build: { options: { minify: true } } } };
  test.for<[string, Files, string]>([
    ['its own file', { 'apps/web/.env': 'x' }, 'web: 1 file'],
    ["a dependency's file", { 'libs/ui/src/a.ts': 'x' }, 'web → ui: 1 file'],
    ['a shared file', { 'config/prod.json': '{}' }, 'web: 1 file'],
    ['an `inputs` glob', { 'extra/a': 'x' }, 'web: 1 file'],
    [
      'a package deep down',
      { 'package-lock.json': lock({ deep: '1.1.0' }) },
      'web → ui → pad → deep 1.0.0 to 1.1.0',
    ],
    [
      'build defaults',
      { 'nx.json': json({ ...NX_JSON, ...defaults }) },
      'web: targetDefaults.build in js/nx.json',
    ],
    [
      'compiler options',
      { 'tsconfig.base.json': json({ compilerOptions: { target: 'es5' } }) },
      'web: target in js/tsconfig.base.json',
    ],
    [
      'a lockfile that is not understood',
      { 'bun.lock': '{}' },
      'web: js/bun.lock changed and cannot be compared: only one of the two revisions has it',
    ],
  ])('a change to %s affects it', async ([, files, reason]) => {
    expect(await reasonsAfter(files)).toEqual([reason]);
  });

  test('tests, nested projects, other projects and their packages do not affect it', async () => {
    const paths = { api: ['apps/api/index.ts'] };
    const reasons = await reasonsAfter({
      'apps/web/src/a.spec.ts': 'x',
      'apps/web/test.tsx.snap': 'x',
      'apps/web/build.log': 'x',
      'apps/web/e2e/a.ts': 'x',
      'apps/api/main.go': 'x',
      'libs/ui/notes.txt': 'x',
      'config/dev.json': '{}',
      'go.sum': 'x',
      'package-lock.json': lock({ other: '2.0.0' }),
      'nx.json': json({ ...NX_JSON, parallel: 1 }),
      'tsconfig.base.json': json({ compilerOptions: { target: 'es2020', paths } }),
    });
    expect(reasons).toEqual([]);
  });

  test("a Go project follows go.sum above it, and not npm's lockfile", async () => {
    const files = { 'go.sum': 'x', 'package-lock.json': 'broken' };
    expect(await reasonsAfter(files, 'api')).toEqual(['api: 1 file']);
  });

  test('it is new where its folder was not there', async () => {
    const [web] = await load('web');
    repo.commit('remove', { 'js/apps/web': null });
    const trees = treesOf(repo);
    const [without, start] = [trees('HEAD'), trees('start')];
    repo.git('reset', '-q', '--hard', 'start');
    expect(await web!.rules.at(without)).toBeUndefined();
    expect(await web!.rules.compare(without, start)).toEqual([{ kind: 'added' }]);
  });

  test('its inputs can be listed and explained', async () => {
    const [web] = await load('web');
    const inputs = (await web!.rules.at(treesOf(repo)('start')))!;
    expect(inputs.explain('js/package-lock.json').counts).toBe('meaning');
    expect(inputs.explain('README.md').counts).toBe('no');
    const { sources, files, packages } = await inputs.list();
    expect(sources.map(({ chain }) => chain)).toEqual([['web'], ['web', 'ui']]);
    expect(files.map(({ path }) => path)).toContain('js/libs/ui/package.json');
    expect(files.map(({ path }) => path)).not.toContain('js/apps/web/e2e/project.json');
    expect(packages.map(({ name }) => name)).toEqual(['deep', 'pad']);
  });
});

test("a project with no package.json follows the root's packages where Nx reads no imports", async () => {
  const repo = nxRepo({
    'package.json': json({ name: 'root', dependencies: { pad: '^1' } }),
    'package-lock.json': lock({}),
    'app/project.json': json({ name: 'app' }),
    'app/src/main.js': 'require("pad")',
  });
  const [app] = await loadNxComponents({
    workspaceRoot: repo.root,
    root: '',
    patterns: ['app'],
    globsFor,
  });
  repo.commit('update', { 'package-lock.json': lock({ deep: '1.0.1', other: '2.0.0' }) });
  const trees = treesOf(repo);
  const reasons = await app!.rules.compare(trees('HEAD^'), trees('HEAD'));
  expect(reasons.map(describeReason)).toEqual(['app → pad → deep 1.0.0 to 1.0.1']);
});

test("a graph that Nx cannot compute is refused with Nx's reason", async () => {
  const { root } = nxRepo({
    'a/project.json': '{ "name": "twin" }',
    'b/project.json': '{ "name": "twin" }',
  });
  await expect(computeProjectGraph(root)).rejects.toMatchObject({
    code: 'nx-graph-failed',
    message: expect.stringContaining('twin'),
  });
});

test('a workspace without Nx installed is told so', async () => {
  const query = { workspaceRoot: TestRepo.init({}).root, root: '', patterns: ['*'], globsFor };
  await expect(loadNxComponents(query)).rejects.toMatchObject({ code: 'nx-missing' });
});

/** One project, `app`, in a graph that is given rather than computed. */
async function appWith(repo: TestRepo, targets: object, more: object = {}) {
  const node = { name: 'app', type: 'app', data: { root: 'app', targets } };
  const graph = { nodes: { app: node }, dependencies: { app: [] } };
  const query = { workspaceRoot: repo.root, root: '', patterns: ['app'], globsFor, graph, ...more };
  return (await loadNxComponents(query))[0]!;
}

describe('the target that builds a project', () => {
  const writing = (output: string, ...dependsOn: string[]) => ({
    executor: 'nx:run-commands',
    outputs: [output.startsWith('{') ? output : `{workspaceRoot}/${output}`],
    dependsOn,
  });
  const TARGETS = {
    codegen: writing('app/generated'),
    build: {
      ...writing('{options.to}', 'codegen'),
      options: { to: 'dist/app' },
      configurations: { production: { to: 'dist/live' } },
    },
    lockfile: writing('dist/app/package.json', 'build'),
    prune: { executor: 'nx:noop', dependsOn: ['lockfile'] },
    zip: writing('dist/app/app.zip', 'build'),
    serve: { executor: 'nx:run-commands', configurations: { local: {} } },
  };
  let repo: TestRepo;
  beforeAll(() => void (repo = nxRepo({})));
  const load = (buildTarget?: string, configuration?: string) =>
    appWith(repo, TARGETS, { optionsFor: () => ({ buildTarget }), configuration });

  test.for([
    [undefined, undefined, ['dist/app'], '`nx run app:build`'],
    [undefined, 'production', ['dist/live'], '`nx run app:build --configuration=production`'],
    [undefined, 'local', ['dist/app'], '`nx run app:build`'],
    ['prune', undefined, ['dist/app'], '`nx run app:prune`'],
    ['zip', undefined, ['dist/app/app.zip'], '`nx run app:zip`'],
  ])('%s, configured as %s, ships %j', async ([target, configuration, outputs, description]) => {
    const app = await load(target, configuration);
    expect(app.outputs).toEqual(outputs);
    expect(nxBuildCommand({ ...app, options: {} }, repo.root).description).toBe(description);
  });

  test('is refused where it is missing, as is a configuration that no target has', async () => {
    const app = { ...(await load('prun')), options: { buildTarget: 'prun' } };
    expect(() => nxBuildCommand(app, repo.root)).toThrow('app has no "prun" target.');
    await expect(load(undefined, 'prodution')).rejects.toMatchObject({
      code: 'unknown-configuration',
      remedy: expect.stringContaining('"production"'),
    });
  });
});

describe('an entry in a catalog', () => {
  const catalogs = (ms: string, other: string) =>
    `catalog:\n  other: ${other}\ncatalogs:\n  old:\n    ms: ${ms}\n`;
  const locked = (range: string, version: string) =>
    `"ms@npm:${range}":\n  version: ${version}\n  resolution: "ms@npm:${version}"\n`;
  const yarnLock = `__metadata:\n  version: 8\n${locked('^1', '1.0.0')}${locked('^2', '2.0.0')}`;

  test.for([
    ['.yarnrc.yml', { 'yarn.lock': yarnLock }, '^2', 'app → ms 1.0.0 to 2.0.0'],
    ['pnpm-workspace.yaml', {}, '~1.0', 'app: catalogs.old.ms in pnpm-workspace.yaml'],
  ])('of %s counts for the projects that use it', async ([file, files, range, reason]) => {
    const repo = nxRepo({
      ...files,
      [file]: catalogs('^1', '^1'),
      'app/package.json': json({ dependencies: { ms: 'catalog:old' } }),
    });
    const { rules } = await appWith(repo, {});
    const trees = treesOf(repo);
    const after = async (text: string) => {
      repo.commit('change', { [file]: text });
      return (await rules.compare(trees('HEAD^'), trees('HEAD'))).map(describeReason);
    };
    expect(await after(catalogs('^1', '^2'))).toEqual([]);
    expect(await after(catalogs(range, '^2'))).toEqual([reason]);
  });
});
