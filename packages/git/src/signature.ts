import { devNull } from 'node:os';
import { tryGit } from './run-git';

export interface Signature {
  /** `untrusted` matches its key, but nothing vouches for the key; `unchecked` lacks the key. */
  readonly status: 'trusted' | 'untrusted' | 'unchecked' | 'bad';
  /** The key's owner, or else its id. */
  readonly signer: string | null;
}

/** Reads the status lines of gpg, or the verdict of ssh-keygen, that `verify-tag --raw` passes on. */
function parseSignature(accepted: boolean, report: string): Signature {
  const gpg = /^\[GNUPG:\] (GOOD|EXP|EXPKEY|REVKEY|BAD|ERR)SIG (\S+) (.*)$/m.exec(report);
  if (gpg) {
    const [, verdict, key = null, owner = null] = gpg;
    if (verdict === 'ERR') return { status: 'unchecked', signer: key };
    if (verdict === 'BAD' || verdict === 'REVKEY') return { status: 'bad', signer: owner };
    const trusted = accepted && /^\[GNUPG:\] TRUST_(FULLY|ULTIMATE)/m.test(report);
    return { status: trusted ? 'trusted' : 'untrusted', signer: owner };
  }
  const ssh = /^Good "git" signature (?:for (.{1,300}) )?with \S+ key (\S+)$/m.exec(report);
  if (ssh) {
    return {
      status: accepted && ssh[1] ? 'trusted' : 'untrusted',
      signer: ssh[1] ?? ssh[2] ?? null,
    };
  }
  return { status: /cannot run|could not run/.test(report) ? 'unchecked' : 'bad', signer: null };
}

/** Checks a signed tag object against the keys that the user's gpg or allowed signers file trusts. */
export async function checkSignature(
  cwd: string,
  config: ReadonlyMap<string, string>,
  tagObject: string,
): Promise<Signature> {
  // With no such file git checks nothing; with an empty one it still checks the signature itself.
  const signers = config.has('gpg.ssh.allowedsignersfile')
    ? []
    : ['-c', `gpg.ssh.allowedSignersFile=${devNull}`];
  const result = await tryGit(cwd, [...signers, 'verify-tag', '--raw', tagObject]);
  return parseSignature(result.status === 0, result.stderr);
}
