import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ReleaseError } from '@orb/core';
import { type Repository, readConfig } from './repository';
import { git, tryGit } from './run-git';
import { type Setting, UNATTENDED, UNATTENDED_SIGNING_MS, unattendedGpg } from './sign-unattended';

export interface NewTag {
  readonly name: string;
  readonly commit: string;
  readonly message: string;
  readonly sign: boolean;
}

/** The `Name <email> time zone` to tag with. One that git would guess from the host is refused. */
export async function taggerIdentity(cwd: string): Promise<string> {
  const result = await tryGit(cwd, ['-c', 'user.useConfigOnly=true', 'var', 'GIT_COMMITTER_IDENT']);
  if (result.status === 0) return result.stdout.toString().trim();
  throw new ReleaseError(
    'no-identity',
    'Git has no identity to put on the tag.',
    'Set one with `git config user.name "…"` and `git config user.email "…"`.',
  );
}

/**
 * `git tag --sign` knows every kind of key but always makes a ref. So it runs in a throwaway
 * repository that shares our objects and our signing configuration.
 */
async function signTag(repository: Repository, tag: NewTag): Promise<string> {
  const cwd = repository.root;
  const settings: Setting[] = [...(await readConfig(cwd))].filter(([key]) =>
    /^(user|committer|gpg)\./.test(key),
  );
  // Not the system's temporary folder, where scripts may be forbidden to run.
  const scratch = await mkdtemp(join(repository.gitDirectory, 'orb-release-sign-'));
  try {
    const format = tag.commit.length === 64 ? 'sha256' : 'sha1';
    const attended = process.stdin.isTTY;
    const elsewhere = { GIT_DIR: scratch, GIT_WORK_TREE: undefined, GIT_COMMON_DIR: undefined };
    const init = ['init', '--quiet', '--bare', '--template=', `--object-format=${format}`];
    await git(scratch, init, { env: elsewhere });
    const env = {
      ...(attended ? {} : UNATTENDED),
      ...elsewhere,
      GIT_OBJECT_DIRECTORY: join(repository.gitDirectory, 'objects'),
    };
    if (!attended) settings.push(...(await unattendedGpg(settings, scratch)));
    const config = settings.flatMap(([key, value]) => ['-c', `${key}=${value}`]);
    const command = ['tag', '--sign', '--cleanup=verbatim', '--file=-', '--', tag.name, tag.commit];
    const result = await tryGit(cwd, [...config, ...command], {
      env,
      input: tag.message,
      writesRefs: true,
      timeoutMs: attended ? undefined : UNATTENDED_SIGNING_MS,
    });
    const id =
      result.status === 0 &&
      (await git(cwd, ['rev-parse', `refs/tags/${tag.name}`], { env })).trim();
    // Some versions of git write an unsigned tag, and succeed, when ssh-keygen fails.
    if (id && /\n-----END [A-Z ]+-----\n$/.test(await git(cwd, ['cat-file', 'tag', id]))) return id;
    throw new ReleaseError(
      'signing-failed',
      `The tag could not be signed: ${result.stderr}`,
      'Set user.signingKey (and gpg.format for SSH) to a key that is unlocked or held by an agent.',
    );
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Writes an annotated tag object and no ref: a tag exists here only once the remote has it. */
export async function writeTagObject(repository: Repository, tag: NewTag): Promise<string> {
  if (tag.sign) return signTag(repository, tag);
  const tagger = await taggerIdentity(repository.root);
  const input = `object ${tag.commit}\ntype commit\ntag ${tag.name}\ntagger ${tagger}\n\n${tag.message}`;
  return (await git(repository.root, ['mktag'], { input })).trim();
}
