// Holds the model of a project's inputs against the hashes that Nx itself computes.
import { nxRepo } from '@orb/testing/build-fixtures';
import { run } from '@orb/testing/run';
import { treesOf } from '@orb/testing/trees';
import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadNxComponents } from './nx-components';
import { computeProjectGraph } from './project-graph';

const json = JSON.stringify;
const TOOLS = { externalDependencies: ['bundler'] };

/** By the folder under apps/ that has them. Each app depends on `ui`, and `ui` on `base`. */
const BUILDS = {
  unlisted: {},
  production: { inputs: ['production', '^production', TOOLS] },
  own: {
    inputs: [
      '{projectRoot}/src/**/*',
      '{workspaceRoot}/config/{projectName}.json',
      '^default',
      TOOLS,
    ],
  },
  objects: {
    inputs: [
      { input: 'production' },
      { input: 'production', dependencies: true },
      { input: 'default', projects: ['tag:schemas'] },
      { json: '{workspaceRoot}/config/flags.json', fields: ['web'], excludeFields: ['web.note'] },
      { externalDependencies: [] },
    ],
  },
  filesets: { inputs: ['default', '!{projectRoot}/**/*.md', '^{projectRoot}/src/**/*', TOOLS] },
  chained: { inputs: ['production', TOOLS], dependsOn: ['^build'] },
};

function project(name: string, more: object, build: object = {}): string {
  const command = 'echo $NX_TASK_HASH > dist/$NX_TASK_TARGET_PROJECT';
  return json({
    name,
    ...more,
    targets: { build: { command, cache: true, outputs: [], ...build } },
  });
}

function lock(bundler: string, linter: string) {
  const devDependencies = { bundler: '*', linter: '*' };
  const packages = {
    '': { name: 'root', devDependencies },
    'node_modules/bundler': { version: bundler, dev: true },
    'node_modules/linter': { version: linter, dev: true },
  };
  return {
    'package.json': json({ name: 'root', private: true, devDependencies }),
    'package-lock.json': json({ name: 'root', lockfileVersion: 3, packages }),
  };
}

const inEachApp = (path: string) =>
  Object.fromEntries(Object.keys(BUILDS).map((name) => [`apps/${name}/${path}`, 'new']));
const libraryBuild = { inputs: ['production', '{workspaceRoot}/config/libs.json', TOOLS] };

const FILES = {
  ...lock('1.0.0', '1.0.0'),
  'nx.json': json({
    analytics: false,
    namedInputs: {
      default: ['{projectRoot}/**/*', 'sharedGlobals'],
      sharedGlobals: ['{workspaceRoot}/config/shared.json'],
      production: ['default', '!{projectRoot}/**/*.spec.ts'],
    },
  }),
  'config/flags.json': json({ web: { dark: false } }),
  'libs/ui/project.json': project(
    'ui',
    { implicitDependencies: ['base'] },
    { ...libraryBuild, dependsOn: ['^build'] },
  ),
  'libs/base/project.json': project('base', {}, libraryBuild),
  'libs/schemas/project.json': json({ name: 'schemas', tags: ['schemas'] }),
  ...Object.fromEntries(
    Object.entries(BUILDS).map(([name, build]) => [
      `apps/${name}/project.json`,
      project(name, { implicitDependencies: ['ui'] }, build),
    ]),
  ),
};

const CHANGES = {
  'a source': inEachApp('src/main.txt'),
  'a test': inEachApp('main.spec.ts'),
  'a page': inEachApp('README.md'),
  "an indirect dependency's source": { 'libs/base/src/a.txt': 'new' },
  "a dependency's test": { 'libs/ui/a.spec.ts': 'new' },
  'a shared global': { 'config/shared.json': '1' },
  "a file in one target's inputs": { 'config/own.json': '1' },
  "a file in the inputs of a dependency's target": { 'config/libs.json': '1' },
  'a project that an input names': { 'libs/schemas/a.txt': 'new' },
  'a listed field': { 'config/flags.json': json({ web: { dark: true } }) },
  'other fields, and a file in no list': {
    'config/flags.json': json({ web: { dark: true, note: 'x' }, api: 1 }),
    'config/other.json': '1',
  },
  'the bundler': lock('1.0.1', '1.0.0'),
  'another package': lock('1.0.1', '1.0.1'),
};

test(
  'a project is affected exactly when Nx would run one of the tasks of its build again',
  { timeout: 600_000 },
  async () => {
    const repo = nxRepo(FILES);
    const trees = treesOf(repo);
    const dist = join(repo.root, 'dist');
    const hashes = async () => {
      rmSync(dist, { recursive: true, force: true });
      repo.write({ 'dist/.keep': '' });
      const nx = join(repo.root, 'node_modules/nx/dist/bin/nx.js');
      const { status, output } = await run(repo.root, process.execPath, [
        nx,
        'run-many',
        '-t',
        'build',
        '--skip-nx-cache',
      ]);
      expect(status, output).toBe(0);
      const of = Object.fromEntries(
        readdirSync(dist).map((name) => [name, readFileSync(join(dist, name), 'utf8')]),
      );
      return { ...of, chained: of.chained + of.ui + of.base };
    };
    const components = await loadNxComponents({
      workspaceRoot: repo.root,
      root: '',
      patterns: Object.keys(BUILDS),
      globsFor: () => ({ root: '', inputs: [], ignore: [] }),
      graph: await computeProjectGraph(repo.root),
    });

    const [byNx, byModel] = [{}, {}];
    let before = await hashes();
    for (const [change, files] of Object.entries(CHANGES)) {
      repo.commit(change, files);
      const after = await hashes();
      const reasons = await Promise.all(
        components.map(({ rules }) => rules.compare(trees('HEAD^'), trees('HEAD'))),
      );
      const names = components.map(({ name }) => name);
      byNx[change] = names.filter((name) => before[name] !== after[name]);
      byModel[change] = names.filter((_, at) => reasons[at].length > 0);
      before = after;
    }

    // The one difference: with no `externalDependencies`, Nx hashes every package in the lockfile.
    expect(byNx['another package']).toEqual(['unlisted']);
    byNx['another package'] = [];
    byNx['the bundler'] = byNx['the bundler'].filter((name) => name !== 'unlisted');
    expect(byModel).toEqual(byNx);
    expect(byNx['a test']).toEqual(['filesets', 'unlisted']);
  },
);
