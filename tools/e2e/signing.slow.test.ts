import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Monorepo, builtBy, nxJson } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';
import { succeeds } from '../testing/published';
import { run } from '../testing/run';
import { scratchDirectory, writeFiles } from '../testing/scratch';

const TAG = 'solo/v0.0.1+KK';
const CLAIM = 'refs/orb-release/solo/v0.0.1';
const OWNER = 'Sample <sample@example.invalid>';

/** Stands in for an editor or a passphrase dialog, and leaves a trace if it is started. */
function prompt() {
  const folder = scratchDirectory();
  writeFiles(folder, { prompt: '#!/bin/sh\ntouch "$0.shown"\nexit 1\n' });
  const path = join(folder, 'prompt');
  return { path, wasShown: () => existsSync(`${path}.shown`) };
}

function keyring(pinentry = prompt().path) {
  const env = { GNUPGHOME: scratchDirectory('gpg') };
  const call = (program, args, input) =>
    execFileSync(program, args, { env: { ...process.env, ...env }, input, stdio: 'pipe' });
  writeFiles(env.GNUPGHOME, {
    'gpg-agent.conf': `s2k-count 65536\npinentry-program ${pinentry}\n`,
  });
  onTestFinished(() => void call('gpgconf', ['--kill', 'gpg-agent']));
  const gpg = (args, input) => call('gpg', ['--batch', ...args], input);
  const generate = (passphrase) =>
    gpg([
      '--pinentry-mode=loopback',
      '--passphrase',
      passphrase,
      '--quick-gen-key',
      OWNER,
      'ed25519',
    ]);
  return { env, gpg, generate };
}

function useSshKey(repo, passphrase = '') {
  const key = join(scratchDirectory(), 'key');
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-a', '1', '-N', passphrase, '-f', key]);
  repo.git('config', 'gpg.format', 'ssh');
  repo.git('config', 'user.signingKey', key);
  return readFileSync(`${key}.pub`, 'utf8');
}

function allow(repo, publicKey) {
  repo.write({ '.git/signers': `sample@example.invalid ${publicKey}` });
  repo.git('config', 'gpg.ssh.allowedSignersFile', join(repo.root, '.git/signers'));
}

const mktag = (repo, input) =>
  execFileSync('git', ['mktag'], { cwd: repo.root, input, encoding: 'utf8' }).trim();

function expectSoundTag({ remote }) {
  expect(mktag(remote, `${remote.git('cat-file', 'tag', TAG)}\n`)).toBe(
    remote.git('rev-parse', TAG),
  );
  expect(remote.git('fsck', '--strict', '--no-dangling')).toBe('');
}

/** The signature's status, and the exit status without and with --require-signature. */
async function verdicts(repo, env) {
  const plain = await repo.orb(`verify ${TAG} --json`, env);
  const strict = await repo.orb(`verify ${TAG} --require-signature`, env);
  return [plain.json().signature?.status, plain.status, strict.status];
}

/** Rewrites the notes under the signature, and moves the claim along so that only the signature tells. */
function forge(repo) {
  const forged = mktag(
    repo.remote,
    `${repo.remote.git('cat-file', 'tag', TAG).replace('- start', '- other')}\n`,
  );
  for (const ref of [`refs/tags/${TAG}`, CLAIM]) repo.remote.git('update-ref', ref, forged);
  return repo.freshClone();
}

test('an unsigned tag is sound, and fails only --require-signature', async () => {
  const repo = Monorepo.create();
  await succeeds(repo, 'release solo');
  expectSoundTag(repo);
  expect(await verdicts(repo)).toEqual([undefined, 0, 1]);
});

describe('GPG', () => {
  test('signs with --sign, and only a trusted key satisfies --require-signature', async (context) => {
    requirePrograms(context, 'gpg', 'gpgconf');
    const [ours, theirs, editor] = [keyring(), keyring(), prompt()];
    ours.generate('');
    const repo = Monorepo.create();
    await succeeds(repo, 'release solo --sign', { ...ours.env, GIT_EDITOR: editor.path });
    expect(editor.wasShown()).toBe(false);
    expectSoundTag(repo);
    expect(await verdicts(repo, ours.env)).toEqual(['trusted', 0, 0]);
    expect((await repo.orb('list', ours.env)).stdout).toContain(`  ${OWNER}\n`);

    expect(await verdicts(repo, theirs.env)).toEqual(['unchecked', 0, 1]);
    theirs.gpg(['--no-autostart', '--import'], ours.gpg(['--export']));
    expect(await verdicts(repo, theirs.env)).toEqual(['untrusted', 0, 1]);
    const sums = join(repo.shelf, TAG, 'SHA256SUMS');
    expect(
      theirs.gpg(['--no-autostart', '--status-fd=1', '--verify', `${sums}.asc`, sums]).toString(),
    ).toContain('GOODSIG');
    const revocations = join(ours.env.GNUPGHOME, 'openpgp-revocs.d');
    const revocation = readFileSync(join(revocations, readdirSync(revocations)[0]), 'utf8');
    theirs.gpg(['--no-autostart', '--import'], revocation.replace(':-----BEGIN', '-----BEGIN'));
    expect(await verdicts(repo, theirs.env)).toEqual(['bad', 1, 1]);
    expect(await verdicts(forge(repo), ours.env)).toEqual(['bad', 1, 1]);
  });

  test('asks for no passphrase without a terminal, but takes one from its configuration', async (context) => {
    requirePrograms(context, 'gpg', 'gpgconf');
    const pinentry = prompt();
    const { env, generate } = keyring(pinentry.path);
    generate('sesame');
    const repo = Monorepo.create(builtBy('touch built; exit 1'));
    const result = await repo.orb('release solo --sign', env);
    expect([result.status, result.stderr]).toEqual([1, expect.stringContaining('signing-failed')]);
    expect([pinentry.wasShown(), existsSync(join(repo.root, 'built')), repo.remote.tags()]).toEqual(
      [false, false, []],
    );
    expect(readdirSync(join(repo.root, '.git')).filter((name) => name.includes('sign'))).toEqual(
      [],
    );

    writeFiles(env.GNUPGHOME, {
      word: 'sesame',
      'gpg.conf': `passphrase-file ${env.GNUPGHOME}/word\n`,
    });
    const other = Monorepo.create();
    await succeeds(other, 'release solo --sign', env);
    expect(other.remote.git('cat-file', 'tag', TAG)).toContain('BEGIN PGP SIGNATURE');
  });
});

describe('SSH', () => {
  const env = { SSH_AUTH_SOCK: undefined };

  test('signs with `sign: true`, and only an allowed signer satisfies --require-signature', async (context) => {
    requirePrograms(context, 'ssh-keygen');
    const repo = Monorepo.create({ ...builtBy(), sign: true });
    const publicKey = useSshKey(repo);
    await succeeds(repo, 'release solo', env);
    expectSoundTag(repo);
    const clone = repo.freshClone();
    expect(await verdicts(clone)).toEqual(['untrusted', 0, 1]);
    clone.git('config', 'gpg.ssh.allowedSignersFile', 'no-such-file');
    expect(await verdicts(clone)).toEqual(['untrusted', 0, 1]);
    allow(clone, useSshKey(clone));
    expect(await verdicts(clone)).toEqual(['untrusted', 0, 1]);
    allow(clone, publicKey);
    const verified = await clone.orb(`verify ${TAG} --require-signature`);
    expect([verified.status, verified.stdout]).toEqual([
      0,
      expect.stringContaining('Signature: trusted, by sample@example.invalid'),
    ]);

    const forged = forge(repo);
    allow(forged, publicKey);
    expect(await verdicts(forged)).toEqual(['bad', 1, 1]);
    expect((await forged.orb('audit --deep')).stdout).toContain(`${TAG}: The signature is bad.`);
  });

  test("follows git's tag.gpgSign, and asks for no passphrase without a terminal", async (context) => {
    requirePrograms(context, 'ssh-keygen');
    const repo = Monorepo.create();
    repo.git('config', 'tag.gpgSign', 'true');
    useSshKey(repo, 'sesame');
    const dialog = prompt();
    const asking = { ...env, SSH_ASKPASS: dialog.path, SSH_ASKPASS_REQUIRE: 'force' };
    const result = await repo.orb('release solo', asking);
    expect([result.status, result.stderr]).toEqual([1, expect.stringContaining('signing-failed')]);
    expect([dialog.wasShown(), repo.remote.tags(), repo.shelved()]).toEqual([false, [], []]);

    allow(repo, useSshKey(repo));
    await succeeds(repo, 'release solo', env);
    expect(() => repo.git('verify-tag', TAG)).not.toThrow();
  });

  test('signs SHA256SUMS for stock ssh-keygen, also where a machine without the key copies it', async (context) => {
    requirePrograms(context, 'ssh-keygen');
    const repo = Monorepo.create({ ...builtBy(), sign: true });
    allow(repo, useSshKey(repo));
    await succeeds(repo, 'release solo --no-push', env);
    await succeeds(repo, 'release solo', env);
    const [clone, mirror] = [repo.freshClone(), scratchDirectory('mirror')];
    clone.write({
      'nx.json': nxJson({
        destinations: [repo.shelf, mirror].map((path) => ({ type: 'directory', path })),
      }),
    });
    await succeeds(clone, `publish --tag=${TAG}`);

    const check = `ssh-keygen -Y verify -f "$0" -I sample@example.invalid -n file -s SHA256SUMS.sig < SHA256SUMS`;
    const checked = await run(join(mirror, TAG), 'sh', [
      '-c',
      check,
      join(repo.root, '.git/signers'),
    ]);
    expect(checked.stdout).toContain('Good "file" signature');
    await succeeds(clone, `verify ${TAG}`);
    writeFiles(join(mirror, TAG), { 'SHA256SUMS.sig': 'another' });
    expect((await clone.orb(`verify ${TAG}`)).stdout).toContain(
      'SHA256SUMS.sig does not match the tag',
    );
  });

  test('takes a key that only an agent holds', async (context) => {
    requirePrograms(context, 'ssh-keygen', 'ssh-agent');
    const repo = Monorepo.create({ ...builtBy(), sign: true });
    const publicKey = useSshKey(repo);
    const key = repo.git('config', 'user.signingKey');
    repo.git('config', 'user.signingKey', `key::${publicKey.trim()}`);
    const script = 'ssh-add -q "$0" && rm "$0" && node_modules/.bin/orb-release release solo';
    const result = await run(repo.root, 'ssh-agent', ['sh', '-c', script, key]);
    expect(result.status, result.output).toBe(0);
    expect(repo.shelved()).toContain(`${TAG}/SHA256SUMS.sig`);
  });

  test('warns where the signing program signs for git alone', async (context) => {
    requirePrograms(context, 'ssh-keygen');
    const repo = Monorepo.create({ ...builtBy(), sign: true });
    useSshKey(repo);
    repo.write({ '.git/signer': '#!/bin/sh\n[ "$4" = git ] && exec ssh-keygen "$@"\n' });
    repo.git('config', 'gpg.ssh.program', join(repo.root, '.git/signer'));
    const result = await repo.orb('release solo', env);
    expect([result.status, result.stderr]).toEqual([
      0,
      expect.stringContaining('but SHA256SUMS is not'),
    ]);
  });

  test('"sign": false wins over tag.gpgSign', async () => {
    const repo = Monorepo.create({ ...builtBy(), sign: false });
    repo.git('config', 'tag.gpgSign', 'true');
    await succeeds(repo, 'release solo', env);
    expect(repo.remote.git('cat-file', 'tag', TAG)).not.toContain('SIGNATURE');
  });
});
