import { spawn } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { text as readAll } from 'node:stream/consumers';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { runPipeline } from '../actions-runner';
import { generate } from '../testing/generators';
import { NEVER, onlySolo } from '../testing/hosted';
import { Monorepo, type PluginOptions, RANDOM_BUILD, builtBy, nxJson } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { run } from '../testing/run';
import { type Files, scratchDirectory, writeFiles } from '../testing/scratch';

const GITLAB = { provider: 'gitlab' };
const FILES = ['.gitlab-ci.yml', '.gitlab/orb-release-jobs.yml', '.gitlab/orb-release.yml'];
const PASSED = { plan: 'PASS', build: 'PASS', release: 'PASS' };

beforeEach((context) => requirePrograms(context, 'rsync', 'cargo'));

async function onGitLab(options: PluginOptions, files?: Files): Promise<Monorepo> {
  const repo = Monorepo.create(options, files);
  await generate(repo.root, 'ci', GITLAB);
  repo.land('ci: release', {});
  return repo;
}

/** Serves a bare repository over HTTP to whoever knows the password. Gives its URL without `.git`. */
async function serve(remote: string, password: string): Promise<string> {
  const server = createServer(async (request, response) => {
    const [, given] = atob(request.headers.authorization?.slice(6) ?? '').split(':');
    if (given !== password) return response.writeHead(401, { 'WWW-Authenticate': 'Basic' }).end();
    const url = new URL(request.url!, 'http://127.0.0.1');
    const env = {
      ...process.env,
      GIT_PROJECT_ROOT: dirname(remote),
      GIT_HTTP_EXPORT_ALL: '1',
      REMOTE_USER: 'bot',
      PATH_INFO: url.pathname.replace('.git/', '/'),
      QUERY_STRING: url.search.slice(1),
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers['content-type'],
    };
    const backend = spawn('git', ['http-backend'], { env });
    request.pipe(backend.stdin.on('error', () => undefined));
    const reply = await readAll(backend.stdout.setEncoding('latin1'));
    const type = /^Content-Type: (.*)\r/m.exec(reply)![1]!;
    response.writeHead(200, { 'Content-Type': type });
    response.end(reply.slice(reply.indexOf('\r\n\r\n') + 4), 'latin1');
  });
  await new Promise<void>((done) => server.listen(0, '127.0.0.1', done));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/${basename(remote)}`;
}

test('main builds a crate, and pushes its tag with a token that only the last job gets', async () => {
  const repo = await onGitLab({ ...onlySolo({}), profile: 'dev' });
  const token = 'glpat-not-a-real-one';

  const { results, log } = await runPipeline(repo, {
    CI_PROJECT_URL: await serve(repo.remote.root, token),
    ORB_RELEASE_TOKEN: { values: { 'orb-release': token } },
  });

  expect(results, log).toEqual(PASSED);
  expect(log).not.toMatch(
    new RegExp(`${token}|reaches this job\\.(?!.*>&2)|is not set for this ref`),
  );
  const tag = 'solo/v0.0.1+KK';
  expect(repo.remote.git('tag', '--format=%(refname:short) %(taggername)')).toBe(
    `${tag} GitLab CI`,
  );
  expect((await run(repo.shelf, join(repo.shelf, tag, 'solo'), [])).stdout).toBe('solo 0.0.1\n');

  const audit = () => runPipeline(repo, { CI_PIPELINE_SOURCE: 'schedule' });
  expect((await audit()).results).toEqual({ audit: 'PASS' });
  repo.remote.git('tag', '-d', tag);
  expect((await audit()).results).toEqual({ audit: 'FAIL' });
});

test("a failed build holds back no other, and the user's pipeline gates but cannot reach it", async () => {
  const theirs = `stages: [check, ship]
default:
  before_script: [export THEIRS=1]
check:
  stage: check
  script: [test ! -e red]
`;
  const build = `test "$ORB_RELEASE_COMPONENT$THEIRS$ORB_RELEASE_TOKEN" != foo && ${RANDOM_BUILD}`;
  const repo = await onGitLab(
    { ...builtBy(build), destinations: undefined },
    { '.gitlab-ci.yml': theirs, red: '' },
  );
  expect(readFileSync(join(repo.root, '.gitlab-ci.yml'), 'utf8')).toContain(theirs);
  expect((await runPipeline(repo)).results).toEqual({});

  repo.land('fix: green', { red: null });
  const { results, log } = await runPipeline(repo);

  expect(results, log).toEqual({ plan: 'PASS', build: 'WARN', release: 'FAIL' });
  expect(repo.remote.tags()).toEqual(['foo-bar/v0.0.1+KK', 'solo/v0.0.1+KK']);
  const kept = join(repo.root, '.gitlab-ci-local/artifacts/release/dist/releases/solo/v0.0.1+KK');
  expect(readdirSync(kept)).toContain('solo');
});

test('a merge request shows its plan and builds without LTO or credentials', async () => {
  const build = `test "$ORB_RELEASE_OPTIMISE$ORB_RELEASE_TOKEN" = false && ${RANDOM_BUILD}`;
  const repo = await onGitLab(onlySolo({ build }));
  const { results, log } = await runPipeline(repo, {
    CI_PIPELINE_SOURCE: 'merge_request_event',
    ORB_RELEASE_TOKEN: 'for-every-job',
  });
  expect(results, log).toEqual({ plan: 'PASS', build: 'PASS' });
  expect(log).toMatch(/solo\/v0\.0\.1\+KK.*warning: ORB_RELEASE_TOKEN reaches this job/s);
  expect(repo.remote.tags()).toEqual([]);
});

test('a run by hand cuts a prerelease from any branch, on the runner that is named', async () => {
  const build = 'echo "$CI_JOB_NAME" > "$ORB_RELEASE_OUT/job"';
  const repo = await onGitLab({ components: { foo: { build, runner: 'arm' }, solo: NEVER } });
  repo.git('switch', '-qc', 'topic');
  repo.change('foo');
  const marker = join(scratchDirectory(), 'marker');
  const chosen = { ORB_COMPONENT: 'foo', ORB_RELEASE_AS: '2.0.0' };
  expect((await runPipeline(repo, chosen)).results, 'no stable release').toEqual({});
  const typed = await runPipeline(repo, { ...chosen, ORB_CHANNEL: `a; touch ${marker}` });
  expect(typed.log).toContain('is not a prerelease channel');
  expect(existsSync(marker)).toBe(false);

  const { results, log } = await runPipeline(repo, { ...chosen, ORB_CHANNEL: 'rc' });

  expect(results, log).toEqual({ ...PASSED, 'build on arm': 'PASS' });
  expect(readFileSync(join(repo.shelf, 'foo/v2.0.0-rc.0+KK/foo'), 'utf8')).toBe('build on arm\n');
});

test('a tag that a person pushed is built and published, and one of ours starts nothing', async () => {
  const repo = await onGitLab(builtBy());
  const tag = 'foo/v0.0.7+KK';
  repo.git('tag', tag);
  repo.git('push', '-q', 'origin', tag);
  const pushed = { CI_COMMIT_TAG: tag, CI_COMMIT_BRANCH: '' };
  const ours = { ...pushed, CI_COMMIT_TAG_MESSAGE: `${tag} orb-release-format: 1` };
  expect((await runPipeline(repo, ours)).results).toEqual({});

  const { results, log } = await runPipeline(repo, pushed);

  expect(results, log).toEqual({ 'check-tag': 'PASS', build: 'PASS', publish: 'PASS' });
  expect(repo.shelved()).toContain(`${tag}/foo`);
});

test('the generator sets no destination, says what is left to do, and remembers the provider', async () => {
  const root = scratchDirectory();
  const theirs = 'test:\n  script: [cargo test]\n';
  writeFiles(root, { 'nx.json': nxJson({}), '.gitlab-ci.yml': theirs });
  const { changed, printed } = await generate(root, 'ci', GITLAB);
  expect(changed).toEqual(FILES);
  expect(printed).toMatch(/ORB_RELEASE_TOKEN.*No destination is a server.*your own jobs/s);
  expect((await generate(root, 'ci')).changed).toEqual([]);

  writeFiles(root, { 'nx.json': nxJson({ destinations: [{ type: 's3', bucket: 'releases' }] }) });
  await expect(generate(root, 'ci')).rejects.toThrow('Pass --overwrite');
  expect((await generate(root, 'ci', { overwrite: true })).printed).toContain('AWS_ROLE_ARN');
  const jobs = Object.entries<object>(parse(readFileSync(join(root, FILES[1]!), 'utf8')));
  const trusted = jobs.filter(([, job]) => 'id_tokens' in job);
  expect(trusted.map(([name]) => name)).toEqual(['check-tag', 'release', 'publish', 'audit']);
  for (const [, job] of trusted)
    expect(JSON.stringify(job).match(/npm ci[^"]*/g)).toEqual(['npm ci --ignore-scripts']);
});
