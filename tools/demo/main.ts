import { spawnSync } from 'node:child_process';
import { readdirSync, renameSync, rmSync } from 'node:fs';
import { devNull } from 'node:os';
import { delimiter, join } from 'node:path';
import { installOffline, pack } from '../build/packed';
import { TestRepo } from '../testing/repo';
import { scratchDirectory } from '../testing/scratch';
import { NODE_APP, SAMPLE, dashboard, library, nxJson } from './sample';

// The sample has its own identity, and must not ask for the user's signing key.
process.env.GIT_CONFIG_GLOBAL = devNull;

const folder = scratchDirectory('nx-orb-release-demo');
const [root, remote] = [join(folder, 'sample'), join(folder, 'remote.git')];
const env = {
  ...process.env,
  PATH: join(root, 'node_modules/.bin') + delimiter + process.env.PATH,
  NX_DAEMON: 'false',
  NX_TUI: 'false',
};

function say(text: string): void {
  process.stdout.write(`\n── ${text}\n`);
}

function show(program: string, ...args: string[]): void {
  process.stdout.write(`\n$ ${[program, ...args].join(' ')}\n`);
  if (spawnSync(program, args, { cwd: root, env, stdio: 'inherit' }).status === 0) return;
  process.stderr.write(`That failed. The sample is in ${root}\n`);
  process.exit(1);
}

function has(program: string): boolean {
  return spawnSync(program, ['--version']).status === 0;
}

const makesDebs = process.platform === 'linux' && has('dpkg-deb') && has('readelf');
const draft = TestRepo.init({ ...SAMPLE, ...nxJson(['binary', makesDebs ? 'deb' : 'archive']) });
renameSync(draft.addRemote().root, remote);
renameSync(draft.root, root);
const sample = new TestRepo(root);
sample.git('remote', 'set-url', 'origin', remote);
sample.git('config', 'tag.gpgSign', 'false');
installOffline(await pack(join(folder, 'package')), root);
rmSync(join(folder, 'package'), { recursive: true });

const hasCargo = has('cargo');
const chosen = hasCargo ? [] : ['-p', NODE_APP];
if (!hasCargo) say(`cargo is not installed, so only the Node app ${NODE_APP} is released.`);

say('The plan. orb-update-agent arrived at 5.2.1, so it goes on from there.');
show('nx', 'run-many', '-t', 'release-component', ...chosen, '--dry-run');

say('The first releases.');
show('nx', 'run-many', '-t', 'release-component', ...chosen);

say(
  hasCargo
    ? 'A change to the library, which only orb-update-agent uses.'
    : 'A change to the Node app.',
);
if (hasCargo) sample.commit('feat(slots): add a second slot', library(2));
else sample.commit('feat(dashboard): say more', dashboard('All orbs are well, and up to date.'));
sample.git('push', '-q', 'origin', 'main');
show('nx', 'run-many', '-t', 'release-component', ...chosen);

say('Every published file, held against the checksums in its tag.');
for (const tag of new TestRepo(remote).tags()) show('orb-release', 'verify', tag);
if (hasCargo) {
  const release = './dist/releases/orb-update-agent/v7.0.0+KK';
  show(`${release}/orb-update-agent`);
  const name = readdirSync(join(root, release)).find((file) => /\.(deb|tar\.gz)$/.test(file));
  if (makesDebs) {
    say('Its Debian package, made from [package.metadata.deb].');
    show('dpkg-deb', '--field', `${release}/${name}`);
    show('dpkg-deb', '--contents', `${release}/${name}`);
  } else {
    say('Its archive. On Linux with dpkg-deb and readelf, this would be a Debian package.');
    show('tar', '-tzvf', `${release}/${name}`);
  }
}

say(
  `The sample is in ${root}\n   Try there: npx orb-release list, npx orb-release inputs orb-update-agent, npx nx graph`,
);
