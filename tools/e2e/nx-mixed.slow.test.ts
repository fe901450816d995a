// The plugin beside other Nx projects.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROJECT_ROOT } from '../build/bundle';
import { CRATES, Monorepo, RANDOM_BUILD, builtBy } from '../testing/monorepo';
import { packedModules } from '../testing/run';
import { scratchDirectory } from '../testing/scratch';

const json = JSON.stringify;

async function succeeds(running) {
  const result = await running;
  expect(result.status, result.output).toBe(0);
  return result;
}

/** Unpacks the one tarball on the shelf, and returns the folder that holds `file`. */
function unpacked(repo, file) {
  const [tarball, ...others] = repo.shelved().filter((name) => name.endsWith('.tar.gz'));
  expect(others).toEqual([]);
  const folder = scratchDirectory();
  execFileSync('tar', ['-xzf', join(repo.shelf, tarball), '-C', folder]);
  return existsSync(join(folder, file)) ? folder : join(folder, readdirSync(folder)[0]);
}

function editNxJson(repo, edit) {
  const nxJson = JSON.parse(readFileSync(join(repo.root, 'nx.json'), 'utf8'));
  edit(nxJson, nxJson.plugins[0]);
  repo.land('chore: nx.json', { 'nx.json': json(nxJson) });
}

describe.concurrent('beside other projects', () => {
  test('a project is built again from its tag, with the configuration that it had', async () => {
    const write = (mode) => `mkdir -p out && echo ${mode} | cat - web/page.html > out/page.html`;
    const build = {
      executor: 'nx:run-commands',
      outputs: ['{workspaceRoot}/out'],
      options: { command: write('plain') },
      configurations: { production: { command: write('production') } },
    };
    const repo = Monorepo.create(
      { nxProjects: ['web'] },
      {
        '.gitignore': 'node_modules\n.nx\nout\n',
        'web/project.json': json({ name: 'web', targets: { build } }),
        'web/page.html': 'first',
      },
    );
    await succeeds(repo.orb('release web --configuration=production'));
    repo.land('feat: later', { 'web/page.html': 'second' });
    expect((await succeeds(repo.orb('verify web/v0.0.1+KK --rebuild'))).stdout).toContain(
      'Built again',
    );
  });

  test('a plan warns of the inputs that no commit holds', async () => {
    const build = {
      command: 'true',
      inputs: ['default', { env: 'API_URL' }, { runtime: 'node -v' }],
    };
    const repo = Monorepo.create(
      { nxProjects: ['web'] },
      { 'web/project.json': json({ name: 'web', targets: { build } }) },
    );
    const { stderr } = await succeeds(repo.orb('plan web'));
    expect(stderr).toContain(
      'web depends on $API_URL, the output of `node -v`, which no commit holds',
    );
  });

  test('a crate inside a project leaves it its files and its name, and both are released', async () => {
    const build = {
      command: 'cat desk/shell/src/main.rs',
      cache: true,
      inputs: ['{projectRoot}/**/*'],
    };
    const repo = Monorepo.create(
      { components: { desk: { build: RANDOM_BUILD } } },
      {
        'Cargo.toml': '[workspace]\nmembers = ["desk/shell", "shared"]\n',
        'Cargo.lock': CRATES['Cargo.lock'].replace('"foo"', '"desk"'),
        'desk/project.json': json({ name: 'desk', targets: { build } }),
        'desk/shell/Cargo.toml': CRATES['foo/Cargo.toml']
          .replace('foo', 'desk')
          .replace('../', '../../'),
        'desk/shell/src/main.rs': '// first',
      },
    );
    await succeeds(repo.nx('build desk'));
    repo.land('fix: shell', { 'desk/shell/src/main.rs': '// second' });
    expect((await succeeds(repo.nx('build desk'))).stdout).toContain('// second');
    await succeeds(repo.nx('affected -t release-component --base=HEAD~1 --head=HEAD'));
    expect(repo.remote.tags()).toEqual(['desk/v0.0.1+KK']);
    const { dependencies } = (await succeeds(repo.nx('graph --print'))).json().graph;
    expect(dependencies).toMatchObject({ desk: [], 'desk-crate': [{ target: 'shared' }] });

    editNxJson(repo, (_, { options }) => (options.nxProjects = ['desk']));
    expect((await repo.orb('plan --json')).json().error.code).toBe('duplicate-component');
  });

  test('the command and Nx leave out the same, and an uncommitted crate fails its own task only', async () => {
    const repo = Monorepo.create({}, { 'web/project.json': json({ name: 'foo' }) });
    editNxJson(repo, (_, entry) =>
      Object.assign(entry, { include: ['**/Cargo.toml'], exclude: ['solo/**'] }),
    );
    const planned = (await repo.orb('plan --json')).json().releases.map(({ tag }) => tag);
    expect(planned).toEqual(['foo/v0.0.1+KK', 'foo-bar/v0.0.1+KK']);
    expect((await repo.orb('release solo')).stderr).toMatch(/not-released.*"exclude"/);

    repo.write({
      'Cargo.toml': CRATES['Cargo.toml'].replace('"solo"', '"solo", "fresh"'),
      'fresh/Cargo.toml': CRATES['solo/Cargo.toml'].replace('solo', 'fresh'),
      'fresh/src/main.rs': '',
    });
    const { output } = await repo.nx('run-many -t release-component --dry-run');
    expect(output.match(/\S+\/v0\S+/g).sort()).toEqual(planned.sort());
    expect(output.match(/^- .*release-component$/gm)).toEqual(['- fresh:release-component']);
  });

  test('nx affected sees what builds read, and picks no other task of a project for that', async () => {
    const build = { command: 'true', dependsOn: ['^build'] };
    const repo = Monorepo.create(
      { nxProjects: ['web', 'svc'], components: { solo: { build: 'sh tools/make.sh' } } },
      {
        'web/project.json': json({ name: 'web', implicitDependencies: ['ui'], targets: { build } }),
        'ui/project.json': json({
          targets: { build: { ...build, inputs: ['{workspaceRoot}/theme.json'] } },
        }),
        'svc/project.json': json({ name: 'svc', targets: { build } }),
        'svc/cmd/main.go': '',
        'tools/make.sh': '',
      },
    );
    const affected = async (files, target = 'release-component') =>
      (await succeeds(repo.nx(`show projects --affected -t ${target} --json --files=${files}`)))
        .json()
        .sort();
    expect(await affected('README.md,tools/other.sh')).toEqual([]);
    expect(await affected('theme.json')).toContain('web');
    expect(await affected('go.mod,tools/make.sh')).toEqual(expect.arrayContaining(['solo', 'svc']));
    expect(await affected('theme.json', 'build')).toEqual(['ui']);
  });

  test('a release that Nx would cache is refused, also where a command starts it', async () => {
    const targets = {
      'release-component': { cache: true },
      ship: { command: 'true', dependsOn: ['release-component'] },
      script: { command: 'orb-release release solo', cache: true },
    };
    const repo = Monorepo.create(builtBy(), { 'foo/project.json': json({ name: 'foo', targets }) });
    const { output } = await repo.nx('run-many -t ship,script');
    expect(output).toContain('Caching is turned on for foo:release-component');
    expect(output).toContain('Caching is turned on for foo:script');
    expect(repo.remote.tags()).toEqual([]);
  });

  test("a target's help gives each flag's type, and text is still never taken for false", async () => {
    const repo = Monorepo.create();
    const { stdout } = await succeeds(repo.nx('release-component foo --help'));
    expect(stdout).toMatch(/--dryRun .*\[boolean\]/s);
    expect(stdout).not.toContain('undefined');
    expect((await repo.nx('release-component foo --dry-run=true,')).output).toContain(
      'takes no value',
    );
    expect(repo.remote.tags()).toEqual([]);
  });

  test('an app with the targets of @nx/node ships after prune, as configured, and runs', async () => {
    const copy = (mode) =>
      `mkdir -p api/dist && sed s/MODE/${mode}/ api/src/main.js > api/dist/main.js`;
    const after = (executor, ...outputs) => ({
      dependsOn: ['build'],
      cache: true,
      executor: `@nx/js:${executor}`,
      outputs: outputs.map((name) => `{workspaceRoot}/api/dist/${name}`),
      options: { buildTarget: 'build' },
    });
    const targets = {
      build: {
        executor: 'nx:run-commands',
        outputs: ['{options.outputPath}'],
        options: { command: copy('plain'), outputPath: 'api/dist', forwardAllArgs: false },
        configurations: { production: { command: copy('production') } },
      },
      'prune-lockfile': after('prune-lockfile', 'package.json', 'package-lock.json'),
      'copy-workspace-modules': after('copy-workspace-modules', 'workspace_modules'),
      prune: { dependsOn: ['prune-lockfile', 'copy-workspace-modules'], executor: 'nx:noop' },
    };
    const root = { name: 'root', private: true, workspaces: ['api', 'greet'] };
    const repo = Monorepo.create(
      { nxProjects: ['api'], components: { api: { buildTarget: 'prune' } } },
      {
        '.gitignore': 'node_modules\n.nx\ndist\n',
        'package.json': json(root),
        'api/package.json': json({
          name: 'api',
          version: '0.0.1',
          dependencies: { greet: '*' },
          nx: { targets },
        }),
        'api/src/main.js': 'console.log(require("greet"), "MODE");',
        'greet/package.json': json({ name: 'greet', version: '1.0.0' }),
        'greet/index.js': 'module.exports = "hello";',
      },
    );
    const modules = join(repo.root, 'node_modules');
    unlinkSync(modules);
    const npm = (cwd, ...args) =>
      execFileSync('npm', [...args, '--offline', '--no-audit'], { cwd });
    npm(repo.root, 'install');
    repo.land('build: lock', {});
    mkdirSync(join(modules, '@nx'));
    for (const name of ['nx', 'nx-orb-release'])
      symlinkSync(join(packedModules(), name), join(modules, name));
    symlinkSync(join(PROJECT_ROOT, 'node_modules/@nx/js'), join(modules, '@nx/js'));

    await succeeds(repo.nx('release-component api -c production'));

    const app = unpacked(repo, 'main.js');
    npm(app, 'ci');
    expect(execFileSync(process.execPath, ['main.js'], { cwd: app, encoding: 'utf8' })).toBe(
      'hello production\n',
    );
  });
});
