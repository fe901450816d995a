import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ReleaseError, redact } from '@orb/core';
import { type Refs, pushesArrive, remoteRefs, remoteUrls } from '@orb/git';
import { BRANCH_REFS, type Clone, remoteOf } from '@orb/workspace';

/** `proven`: a tag that is pushed can be fetched. `likely`: each push has to be looked up. */
export type Arrival = 'proven' | 'likely';

const checked = new WeakMap<Clone, Promise<Arrival>>();

/** The git directory that a URL names, if it is plainly a folder of this machine. */
function folderOf(root: string, url: string): string | undefined {
  const path = resolve(root, url.replace(/^file:\/\//, ''));
  const found = [join(path, '.git'), path, `${path}.git`].find((one) =>
    existsSync(join(one, 'objects')),
  );
  return found && realpathSync(found);
}

/** The same for a host's HTTPS and SSH addresses of one repository. A port may be another server. */
function addressOf(url: string): string {
  return url
    .replace(/^(?:[\w+]+:\/\/(?:[^/]*@)?|(?:[^/@]*@)?([^/:]+):\/?)/, (_, host?: string) =>
      host ? `${host}/` : '',
    )
    .replace(/(\.git)?\/*$/, '');
}

function sameRefs(a: Refs, b: Refs): boolean {
  return a.size === b.size && [...a].every(([name, { id }]) => b.get(name)?.id === id);
}

async function arrivalAt({ repository: { root, head } }: Clone, remote: string): Promise<Arrival> {
  const { fetch, push } = await remoteUrls(root, remote);
  if (push.includes(fetch)) return 'proven';
  const [folder, ...folders] = [fetch, ...push].map((url) => folderOf(root, url));
  if (folder !== undefined && folders.includes(folder)) return 'proven';
  if (push.map(addressOf).includes(addressOf(fetch))) return 'likely';

  // An alias or a redirect gives one repository two names, and a fresh fork has the same refs.
  if (folder === undefined || folders.includes(undefined)) {
    const patterns = [`${BRANCH_REFS}*`, 'refs/tags/*'];
    const theirs = await remoteRefs(root, remote, patterns);
    const arrives = await pushesArrive(root, remote, head);
    if (arrives) return 'proven';
    for (const url of arrives === false ? [] : push) {
      if (sameRefs(theirs, await remoteRefs(root, url, patterns))) return 'likely';
    }
  }
  throw new ReleaseError(
    'push-url-differs',
    redact(
      `The remote ${remote} is read at ${fetch} but pushed to at ${push.join(' and ')}, which is another repository. Its tags would never show the release.`,
    ),
    `Name a remote that is one repository with --remote, or remove this one's push URL (see \`git remote -v\`).`,
  );
}

/** Refuses a remote whose push URL is another repository than its fetch URL. */
export function checkPushUrl(clone: Clone): Promise<Arrival> {
  const remote = remoteOf(clone);
  const arrival =
    checked.get(clone) ?? (remote ? arrivalAt(clone, remote) : Promise.resolve('proven' as const));
  checked.set(clone, arrival);
  return arrival;
}
