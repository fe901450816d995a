import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import picomatch from 'picomatch';
import { TestRepo } from '../testing/repo';
import { cache } from './cache';
import type { Action } from './machine';

export const APP_TOKEN = 'token-of-the-app';

/** The repository counts as private: without credentials its remote is out of reach. */
const checkout: Action = ({ state: { remote, ref, sha }, workspace, permissions }, inputs) => {
  if (!permissions.contents) throw new Error('The token may not read the repository.');
  const clone = new TestRepo(workspace);
  const branch = /^refs\/heads\/(.*)/.exec(ref)?.[1];
  const local = branch
    ? `refs/remotes/origin/${branch}`
    : ref.replace(/^refs\/pull/, 'refs/remotes/pull');
  clone.git('init', '-q');
  clone.git('remote', 'add', 'origin', `file://${remote.root}`);
  const whole = inputs['fetch-depth'] === '0';
  const everything = ['+refs/heads/*:refs/remotes/origin/*', '+refs/tags/*:refs/tags/*'];
  if (whole) clone.git('fetch', '-q', 'origin', ...everything);
  // Fetching the commit into a tag's ref is what makes the triggering tag lightweight.
  const depth = whole ? [] : [`--depth=${inputs['fetch-depth'] ?? 1}`];
  clone.git('fetch', '-q', '--no-tags', ...depth, 'origin', `+${sha}:${local}`);
  clone.git('checkout', '-q', ...(branch ? ['-B', branch] : ['--detach']), local);
  const nowhere = join(workspace, '.git', 'no-credentials');
  if (inputs['persist-credentials'] === 'false') clone.git('remote', 'set-url', 'origin', nowhere);
  if (permissions.contents !== 'write') clone.git('remote', 'set-url', '--push', 'origin', nowhere);
};

const upload: Action = ({ state, workspace }, { name = 'artifact', path = '', ...inputs }) => {
  const source = join(workspace, path);
  if (!existsSync(source)) return;
  const names = statSync(source).isFile()
    ? [[basename(source), source] as const]
    : readdirSync(source, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name))
        .map((file) => [relative(source, file), file] as const);
  const files = names.filter(
    ([file]) => inputs['include-hidden-files'] === 'true' || !/(^|\/)\./.test(file),
  );
  if (/["\\/:<>|*?\r\n]/.test(name) || files.some(([file]) => /[":<>|*?\r\n]/.test(file)))
    throw new Error(`The artifact ${name} has a forbidden character in a name.`);
  if (state.artifacts.has(name) && inputs.overwrite !== 'true')
    throw new Error(`The artifact ${name} exists.`);
  if (files.length === 0) return;
  state.artifacts.set(
    name,
    Object.fromEntries(files.map(([file, from]) => [file, readFileSync(from)])),
  );
};

const download: Action = ({ state, workspace }, { name, pattern = '*', path = '', ...inputs }) => {
  const found = [...state.artifacts].filter(([other]) => picomatch(name ?? pattern)(other));
  if (name && found.length === 0) throw new Error(`There is no artifact ${name}.`);
  const flat = found.length === 1 || inputs['merge-multiple'] === 'true';
  for (const [artifact, files] of found) {
    for (const [file, bytes] of Object.entries(files)) {
      const target = join(workspace, path, flat ? '' : artifact, file);
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, bytes, { mode: 0o644 });
    }
  }
};

const attest: Action = ({ state, workspace, permissions }, inputs) => {
  if (permissions['id-token'] !== 'write' || permissions.attestations !== 'write')
    throw new Error('The token may not attest.');
  const text = readFileSync(resolve(workspace, inputs['subject-checksums'] ?? ''), 'utf8');
  state.attested.push(...text.trimEnd().split('\n'));
};

const appToken: Action = (_, inputs) => {
  if (!inputs['client-id'] || !inputs['private-key']) throw new Error('The App has no key.');
  return { token: APP_TOKEN };
};

const awsRole: Action = ({ permissions, env }, inputs) => {
  if (permissions['id-token'] !== 'write') throw new Error('The job has no OIDC token.');
  const role = inputs['role-to-assume'];
  Object.assign(env, {
    AWS_ACCESS_KEY_ID: `key of ${role}`,
    AWS_SECRET_ACCESS_KEY: `secret of ${role}`,
    AWS_REGION: inputs['aws-region'],
  });
};

/** Stand-ins for the actions that the workflows use. Each throws where the real one fails its step. */
export const STOCK_ACTIONS: Readonly<Record<string, Action>> = {
  'actions/checkout': checkout,
  'actions/setup-node': () => undefined,
  'actions/upload-artifact': upload,
  'actions/download-artifact': download,
  'actions/attest': attest,
  'actions/cache': cache,
  'actions/create-github-app-token': appToken,
  'aws-actions/configure-aws-credentials': awsRole,
};
