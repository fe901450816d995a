// These install from the npm registry, as a user does.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';
import { gitHubForTest } from '../testing/github';
import { CRATES, RANDOM_BUILD, nxJson } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { TestRepo } from '../testing/repo';
import { run } from '../testing/run';
import { scratchDirectory } from '../testing/scratch';

async function shell(repo, script, env) {
  const result = await run(repo.root, 'sh', ['-ec', script], {
    ...Object.fromEntries(JSON.parse(process.env.ORB_TEST_NETWORK_ENV)),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    NX_ISOLATE_PLUGINS: undefined,
    ...env,
  });
  expect(result.status, result.output).toBe(0);
  return result.stdout;
}

/** npm installs these too before it builds from a git URL, which would double the test's time. */
const ONLY_FOR_CHECKS = /eslint|vitest|prettier|^typescript$|^ajv|^@actions|openapi|^@types/;

/** This project's files as they stand, in a repository of their own. */
function sourceRepository() {
  const source = TestRepo.init();
  const files = new TestRepo(PROJECT_ROOT)
    .git('ls-files', '-zco', '--exclude-standard')
    .split('\0');
  for (const file of files.filter((name) => name && existsSync(join(PROJECT_ROOT, name)))) {
    cpSync(join(PROJECT_ROOT, file), join(source.root, file));
  }
  const manifest = JSON.parse(readFileSync(join(source.root, 'package.json'), 'utf8'));
  const devDependencies = Object.fromEntries(
    Object.entries(manifest.devDependencies).filter(([name]) => !ONLY_FOR_CHECKS.test(name)),
  );
  source.commit('source', { 'package.json': JSON.stringify({ ...manifest, devDependencies }) });
  return source;
}

test(
  'installed from a git URL, it releases beside @monodon/rust',
  { timeout: 400_000 },
  async (context) => {
    requirePrograms(context, 'cargo');
    const config = JSON.parse(nxJson({}));
    const repo = TestRepo.init({
      ...CRATES,
      '.gitignore': 'node_modules\n.nx\ntarget\n',
      'package.json': '{ "private": true }\n',
      'nx.json': JSON.stringify({ ...config, plugins: ['@monodon/rust', ...config.plugins] }),
    });
    const remote = repo.addRemote();
    const packages = `nx@24 @monodon/rust@3.0.0 git+file://${sourceRepository().root}`;
    await shell(repo, `npm install --save-dev --legacy-peer-deps ${packages}`);

    const { graph } = JSON.parse(await shell(repo, 'npx nx graph --print'));
    expect(Object.keys(graph.nodes).sort()).toEqual(['foo', 'foo-bar', 'shared', 'solo']);
    expect(graph.dependencies.foo.map(({ target }) => target)).toEqual(['shared']);
    expect(Object.keys(graph.nodes.foo.data.targets)).toEqual(
      expect.arrayContaining(['nx-release-publish', 'release-component']),
    );
    repo.commit('build: add Nx');
    repo.git('push', '-q');
    await shell(repo, 'npx nx release-component foo && npx orb-release verify foo/v0.0.1+KK');
    expect(remote.tags()).toEqual(['foo/v0.0.1+KK']);
    expect(await shell(repo, './dist/releases/foo/v0.0.1+KK/foo')).toBe('foo 0.0.1\n');
  },
);

test("the README's quick start takes a Cargo repository to its first release", async (context) => {
  requirePrograms(context, 'cargo');
  const readme = readFileSync(join(PROJECT_ROOT, 'README.md'), 'utf8');
  const [, commands] = /## Quick start.*?```sh\n(.*?)```/s.exec(readme);
  const [, byHand] = /`(npx nx release-component) orb-update-agent`/.exec(readme);
  const tarball = process.env.ORB_TEST_TARBALL;
  const repo = TestRepo.init({ ...CRATES, '.gitignore': 'target\n' });
  cpSync(tarball, join(repo.root, 'vendor', basename(tarball)));
  const remote = repo.addRemote();

  expect(await shell(repo, commands)).toMatch('3 to release, 0 skipped');
  repo.commit('ci: release with nx-orb-release');
  repo.git('push', '-q');
  expect(repo.git('ls-files')).toContain('.github/workflows/orb-release.yml');
  expect(repo.git('ls-files')).not.toMatch(/^(node_modules|\.nx)\//m);

  const github = await gitHubForTest({ gitDirectory: remote.root });
  await shell(
    repo,
    `${byHand} foo && npx orb-release download foo/v0.0.1+KK --out=got`,
    github.env,
  );
  expect(remote.tags()).toEqual(['foo/v0.0.1+KK']);
  expect(await shell(repo, 'chmod +x got/foo && got/foo')).toBe('foo 0.0.1\n');
});

/** A crate that builds at once, a project that holds another, and the packed package to install. */
function mixedWorkspace(files = {}) {
  const build = {
    command: 'mkdir -p dist/web && echo 1 > dist/web/index.js',
    outputs: ['{workspaceRoot}/dist/web'],
  };
  const repo = TestRepo.init({
    ...CRATES,
    '.gitignore': 'node_modules\n.nx\ndist\n.yarn\n.pnp.*\n',
    'package.json': '{ "private": true }\n',
    'nx.json': nxJson({
      release: false,
      nxProjects: ['web'],
      components: {
        foo: { release: true, build: RANDOM_BUILD },
        web: { release: true, buildTarget: 'ship' },
      },
    }),
    'web/project.json': JSON.stringify({
      name: 'web',
      targets: { build, ship: { executor: 'nx:noop', dependsOn: ['build'] } },
    }),
    'plugin.tgz': readFileSync(process.env.ORB_TEST_TARBALL),
    ...files,
  });
  const remote = repo.addRemote();
  const land = () => (repo.commit('build: add Nx'), repo.git('push', '-q'));
  return { repo, remote, land };
}

test.for(['22.7', '23'])(
  'npm installs it beside Nx %s, which releases a crate and a project',
  { timeout: 400_000 },
  async (version) => {
    const { repo, remote, land } = mixedWorkspace();
    await shell(repo, `npm install --save-dev --strict-peer-deps nx@~${version} ./plugin.tgz`);
    land();
    await shell(
      repo,
      'npx nx affected -t release-component --files=shared/src/lib.rs,web/index.js',
    );
    expect(remote.tags()).toEqual(['foo/v0.0.1+KK', 'web/v0.0.1+KK']);
    expect(await shell(repo, 'npx orb-release plan')).toContain('0 to release, 2 skipped');
  },
);

test("under Yarn Plug'n'Play it releases a crate and a project", { timeout: 400_000 }, async () => {
  const { repo, remote, land } = mixedWorkspace({
    '.yarnrc.yml': 'nodeLinker: pnp\n',
    'yarn.lock': '',
  });
  const tools = scratchDirectory('yarn');
  const registry = await shell(
    repo,
    `npm install --silent --prefix ${tools} @yarnpkg/cli-dist@4; npm config get registry`,
  );
  const env = {
    PATH: `${tools}/node_modules/.bin:${process.env.PATH}`,
    YARN_NPM_REGISTRY_SERVER: registry.trim(),
    YARN_GLOBAL_FOLDER: join(tools, 'global'),
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
  };
  await shell(repo, 'yarn add --dev nx@^24 nx-orb-release@file:plugin.tgz', env);
  land();
  await shell(repo, 'yarn nx release-component foo && yarn orb-release release web', env);
  expect(remote.tags()).toEqual(['foo/v0.0.1+KK', 'web/v0.0.1+KK']);
});
