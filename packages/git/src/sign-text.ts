import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ReleaseError, messageOf } from '@orb/core';
import type { Repository } from './repository';
import { git } from './run-git';
import { UNATTENDED, UNATTENDED_SIGNING_MS, gpgProgram, unattendedGpg } from './sign-unattended';
import { taggerIdentity } from './tag-object';

export interface DetachedSignature {
  readonly format: 'ssh' | 'openpgp';
  readonly text: string;
}

interface Signing {
  readonly config: ReadonlyMap<string, string>;
  readonly cwd: string;
  /** Holds the text. The signature goes beside it. */
  readonly file: string;
}

async function run(cwd: string, program: string, args: readonly string[]): Promise<string> {
  const unattended = { env: { ...process.env, ...UNATTENDED }, timeout: UNATTENDED_SIGNING_MS };
  return (
    await promisify(execFile)(program, args, { cwd, ...(process.stdin.isTTY ? {} : unattended) })
  ).stdout;
}

/** Git takes a file's path, or a public key whose other half an agent holds, or asks a command for one. */
async function sshKeyArguments({ config, cwd, file }: Signing): Promise<string[]> {
  const command = config.get('gpg.ssh.defaultkeycommand') ?? '';
  const [key = ''] = (
    config.get('user.signingkey') ?? (await run(cwd, 'sh', ['-c', command]))
  ).split('\n');
  if (!/^(key::|ssh-)/.test(key))
    return ['-f', (await git(cwd, ['config', '--path', 'user.signingKey'])).trimEnd()];
  await writeFile(`${file}.pub`, key.replace(/^key::/, ''));
  return ['-U', '-f', `${file}.pub`];
}

async function signWithSsh(signing: Signing): Promise<void> {
  const { config, cwd, file } = signing;
  const program = config.get('gpg.ssh.program') ?? 'ssh-keygen';
  await run(cwd, program, ['-Y', 'sign', '-n', 'file', ...(await sshKeyArguments(signing)), file]);
}

async function signWithGpg({ config, cwd, file }: Signing): Promise<void> {
  const settings = process.stdin.isTTY ? [] : await unattendedGpg([...config], join(file, '..'));
  const key = config.get('user.signingkey') ?? (await taggerIdentity(cwd)).replace(/>.*/, '>');
  await run(cwd, gpgProgram([...config, ...settings]), [
    '--armor',
    '--local-user',
    key,
    '--output',
    `${file}.sig`,
    '--detach-sign',
    file,
  ]);
}

/**
 * Signs `text` with the key that git signs tags with, for stock `ssh-keygen` or `gpg` to check.
 * `undefined` where that key is behind a program that signs for git alone.
 */
export async function signText(
  repository: Repository,
  config: ReadonlyMap<string, string>,
  text: string,
): Promise<DetachedSignature | undefined> {
  const format = config.get('gpg.format') ?? 'openpgp';
  if (format !== 'ssh' && format !== 'openpgp') return undefined;
  const scratch = await mkdtemp(join(repository.gitDirectory, 'orb-release-sign-'));
  const file = join(scratch, 'text');
  try {
    await writeFile(file, text);
    await (format === 'ssh' ? signWithSsh : signWithGpg)({ config, cwd: repository.root, file });
    return { format, text: await readFile(`${file}.sig`, 'utf8') };
  } catch (error) {
    const program =
      format === 'ssh' ? (config.get('gpg.ssh.program') ?? 'ssh-keygen') : gpgProgram([...config]);
    if (!/(^|\/)(ssh-keygen|gpg2?)$/.test(program)) return undefined;
    throw new ReleaseError(
      'signing-failed',
      `The checksums could not be signed: ${messageOf(error).trim()}`,
      'Set user.signingKey (and gpg.format for SSH) to a key that is unlocked or held by an agent.',
    );
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
