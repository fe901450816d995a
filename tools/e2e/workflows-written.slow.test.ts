import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { type Workflow, actionlintErrors, readWorkflow, workflowErrors } from '../actions-runner';
import { generate } from '../testing/generators';
import { Monorepo, nxJson } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { type Files, scratchDirectory, writeFiles } from '../testing/scratch';

const FOLDER = '.github/workflows';
const MAIN = `${FOLDER}/orb-release.yml`;

function textsIn(root: string): [string, string][] {
  const folder = join(root, FOLDER);
  return readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
}

/** Generates the workflows, and holds each against GitHub's parser. */
async function written(options = {}, files: Files = { 'package-lock.json': '{}' }) {
  const root = scratchDirectory();
  writeFiles(root, { 'nx.json': nxJson(options), ...files });
  const { printed } = await generate(root, 'ci');
  const workflows: Record<string, Workflow> = {};
  for (const [name, text] of textsIn(root)) {
    expect(await workflowErrors(text), name).toEqual([]);
    workflows[name] = readWorkflow(text);
  }
  const steps = Object.values(workflows)
    .flatMap(({ jobs }) => Object.values(jobs))
    .flatMap((job) => job.steps);
  return { root, printed, workflows, scripts: steps.flatMap(({ run }) => run ?? []) };
}

test('nx g writes five workflows, and sends files to GitHub unless told otherwise', async () => {
  const repo = Monorepo.create({ destinations: undefined });
  const { status, output } = await repo.nx('g nx-orb-release:ci');
  expect(status, output).toBe(0);
  expect(textsIn(repo.root)).toHaveLength(5);
  expect(JSON.parse(readFileSync(join(repo.root, 'nx.json'), 'utf8')).plugins[0].options).toEqual({
    orbRelease: 'KK',
    destinations: [{ type: 'github' }],
  });
  const { printed } = await written({ destinations: [{ type: 'directory' }] });
  expect(printed).toContain('No destination is GitHub');
});

test('the validator does refuse a broken workflow', async () => {
  const text = readFileSync(join((await written()).root, MAIN), 'utf8');
  expect(await workflowErrors(text.replace('runs-on', 'runs_on'))).not.toEqual([]);
  expect(await workflowErrors(text.replace('needs.plan', 'nedes.plan'))).not.toEqual([]);
});

test('only the jobs that publish can write, and no build keeps credentials', async () => {
  const { workflows } = await written();
  const writers: string[] = [];
  for (const [file, { permissions, jobs }] of Object.entries(workflows)) {
    expect(permissions).toEqual({});
    for (const [id, job] of Object.entries(jobs)) {
      if (job.permissions.contents === 'write') writers.push(`${file} ${id}`);
      expect(job.permissions).toEqual(
        job.permissions.contents === 'write'
          ? { contents: 'write', 'id-token': 'write', attestations: 'write' }
          : { contents: 'read' },
      );
      if (id !== 'build') continue;
      expect(job.steps[0]!.with['persist-credentials']).toBe('false');
      expect(JSON.stringify(job)).not.toMatch(/github\.token|secrets\./);
    }
  }
  expect(writers.sort()).toEqual([
    'orb-release-prerelease.yml release',
    'orb-release-tag.yml publish',
    'orb-release.yml release',
  ]);
});

test('no shell line holds an expression', async () => {
  const { scripts } = await written({ remote: "it's" });
  expect(scripts).toContain('git remote rename origin "$REMOTE"');
  expect(scripts.filter((script) => script.includes('${{'))).toEqual([]);
});

test('runs that release take turns, and none is cancelled once it has begun', async () => {
  const { workflows } = await written();
  const byRef = { group: 'orb-release-${{ github.ref }}', 'cancel-in-progress': 'false' };
  expect(workflows['orb-release.yml']!.concurrency).toEqual({
    ...byRef,
    group: `${byRef.group}-\${{ inputs.component }}`,
  });
  expect(workflows['orb-release-tag.yml']!.concurrency).toEqual(byRef);
  expect(workflows['orb-release-prerelease.yml']!.concurrency).toEqual({
    group: expect.stringMatching(/inputs\.component.*inputs\.channel/),
    queue: 'max',
  });
});

test("the release branches become filters in GitHub's own syntax", async () => {
  const { workflows } = await written({ branches: ['main', '{lts,fix}/*', 'c++', 'v?.x', "o'k"] });
  expect(workflows['orb-release.yml']!.on).toEqual({
    push: { branches: ['main', 'lts/*', 'fix/*', 'c\\+\\+', 'v*.x', "o'k"] },
    workflow_dispatch: expect.anything(),
  });
});

/** How each package manager is told to run no install script. */
const NO_SCRIPTS = / --ignore-scripts$| --mode=skip-build$|^npm_config_ignore_scripts=true /;

test.each([
  [{ 'package-lock.json': '{}' }, 'npm ci', 'npx --no-install orb-release'],
  [{ 'pnpm-lock.yaml': '' }, 'pnpm install --frozen-lockfile', 'pnpm exec orb-release'],
  [{ 'yarn.lock': '# v1' }, 'yarn install --frozen-lockfile', 'yarn --silent orb-release'],
  [{ 'yarn.lock': '__metadata:' }, 'yarn install --immutable', 'yarn orb-release'],
  [{ '.nx/nxw.js': '' }, 'nxw.js --version', '.nx/installation/node_modules/.bin/orb-release'],
])('the workflows install and run as %j calls for', async (files, install, run) => {
  const { scripts, printed, workflows } = await written({}, files);
  const installs = (script = '') => script.replace(NO_SCRIPTS, '').endsWith(install);
  expect(scripts.filter(installs)).toHaveLength(12);
  for (const [id, { steps }] of Object.values(workflows).flatMap(({ jobs }) =>
    Object.entries(jobs),
  ))
    expect(NO_SCRIPTS.test(steps.find((step) => installs(step.run))!.run!), id).toBe(
      id !== 'build',
    );
  expect(scripts.filter((script) => script.includes(`${run} `))).toHaveLength(12);
  expect(printed).not.toContain('missing');
});

test.each([
  ['file:../tool.tgz', true],
  ['git+file:///src/tool', true],
  ['file:vendor/tool.tgz', false],
  ['github:acme/nx-orb-release', false],
])('warns of an install that would fail on a runner: %s', async (source, warns) => {
  const manifest = JSON.stringify({ devDependencies: { 'nx-orb-release': source } });
  const { printed } = await written({}, { 'package.json': manifest });
  expect(printed).toContain('package-lock.json, which is missing');
  expect(printed.includes(`${source}, which a runner cannot reach`)).toBe(warns);
});

test("under Nx's wrapper, a tarball's path starts from the wrapper's installation", async () => {
  const warns = async (source: string) => {
    const installation = { plugins: { 'nx-orb-release': source } };
    const text = JSON.stringify({ ...JSON.parse(nxJson({})), installation });
    const { printed } = await written({}, { 'nx.json': text, '.nx/nxw.js': '' });
    return printed.includes('cannot reach');
  };
  expect(await warns('file:../../vendor/tool.tgz')).toBe(false);
  expect(await warns('file:../../../tool.tgz')).toBe(true);
});

test('a second run changes nothing, and an edited workflow is replaced only on request', async () => {
  const { root } = await written();
  expect((await generate(root, 'ci')).changed).toEqual([]);
  writeFiles(root, { [MAIN]: '# Ours\n' });
  await expect(generate(root, 'ci')).rejects.toThrow('Pass --overwrite');
  expect((await generate(root, 'ci', { overwrite: true })).changed).toEqual([MAIN]);
});

const SERVERS = [
  { type: 'github' },
  { type: 's3', bucket: 'releases' },
  { type: 'oci', repository: 'ghcr.io/acme' },
  { type: 'oci', repository: 'registry.example.com/acme' },
];

test('actionlint finds nothing, and does refuse a broken workflow', async (context) => {
  requirePrograms(context, 'actionlint');
  for (const options of [{}, { destinations: SERVERS, remote: 'upstream' }]) {
    const texts = textsIn((await written(options)).root);
    for (const [name, text] of texts) expect(actionlintErrors(text), name).toEqual([]);
    const broken = texts[0]![1].replace('github.token', 'github.tokken');
    expect(actionlintErrors(broken)).not.toEqual([]);
  }
});

test('every action is named by its commit, with its version beside it', async () => {
  const { root } = await written({ destinations: SERVERS });
  const ours = readFileSync(new URL('../../.github/workflows/ci.yml', import.meta.url), 'utf8');
  const texts = [ours, ...textsIn(root).map(([, text]) => text)];
  const used = new Set(texts.flatMap((text) => text.match(/uses: .*/g) ?? []));
  expect(used.size).toBe(8);
  for (const line of used) expect(line).toMatch(/@[0-9a-f]{40} # v\d+\.\d+\.\d+$/);
});

test('a merge queue gets the checks of a pull request, and every artifact expires', async () => {
  const { workflows } = await written();
  expect(workflows['orb-release-pull-request.yml']!.on).toHaveProperty('merge_group');
  const uploads = Object.values(workflows)
    .flatMap(({ jobs }) => Object.values(jobs).flatMap(({ steps }) => steps))
    .filter(({ uses }) => uses?.includes('upload-artifact'));
  expect(uploads.map((step) => step.with['retention-days'])).toEqual(Array(7).fill('7'));
});

test("each destination's credentials go to the jobs that use it, and to no others", async () => {
  const { workflows, printed } = await written({ destinations: SERVERS });
  const { plan, build, release } = workflows['orb-release.yml']!.jobs;
  const { audit } = workflows['orb-release-audit.yml']!.jobs;
  expect(release!.permissions).toMatchObject({ packages: 'write', 'id-token': 'write' });
  expect(audit!.permissions).toEqual({ contents: 'read', packages: 'read', 'id-token': 'write' });
  expect(release!.steps.find(({ id }) => id === 'publish')!.env).toMatchObject({
    GITHUB_TOKEN: '${{ github.token }}',
    DOCKER_AUTH_CONFIG: expect.stringContaining('secrets.DOCKER_AUTH_CONFIG'),
  });
  for (const job of [plan!, build!]) {
    expect(job.permissions).toEqual({ contents: 'read' });
    expect(JSON.stringify(job)).not.toMatch(/secrets\.|AWS/);
  }
  expect(printed).toMatch(/AWS_ROLE_ARN.*AWS_SECRET_ACCESS_KEY.*DOCKER_AUTH_CONFIG/s);
});

test('a second run leaves the destination to the user, even the default one', async () => {
  const { root } = await written();
  writeFiles(root, { 'nx.json': nxJson({}) });
  const { changed, printed } = await generate(root, 'ci');
  expect(changed).toEqual([]);
  expect(printed).toContain('No destination is GitHub');
  expect((await generate(root, 'ci', { overwrite: true })).changed).toEqual([]);
});

test.each([
  ['github:acme/nx-orb-release', true],
  ['acme/nx-orb-release#v1', true],
  ['git+ssh://git@example.com/tool.git', true],
  ['file:vendor/tool.tgz', false],
  ['^0.0.1', false],
])('warns of a package that only a script can build: %s', async (source, warns) => {
  const manifest = JSON.stringify({ devDependencies: { 'nx-orb-release': source } });
  const { printed } = await written({}, { 'package.json': manifest });
  expect(printed.includes('a script has to build it')).toBe(warns);
});

test("warns of a workflow that lets a pull request write the default branch's caches", async () => {
  const root = scratchDirectory();
  const steps = 'jobs:\n  a:\n    steps:\n      - uses: actions/checkout@v7\n';
  writeFiles(root, {
    'nx.json': nxJson({}),
    [`${FOLDER}/preview.yml`]: `on: pull_request_target\n${steps}`,
    [`${FOLDER}/test.yml`]: `on: pull_request # not pull_request_target\n${steps}`,
  });
  const { printed } = await generate(root, 'ci');
  expect(printed).toContain('preview.yml runs on pull_request_target');
  expect(printed).not.toContain('test.yml');
});
