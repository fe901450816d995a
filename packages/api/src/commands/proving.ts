import type { AuditReport, ProtectReport, VerifyReport } from '@orb/audit';
import { usage } from '@orb/core';
import { withWorkspace } from '@orb/workspace';
import { call } from '../call';
import { type OptionsOf, required } from '../request';

export type ProtectOptions = OptionsOf<'protect'>;
export type VerifyOptions = OptionsOf<'verify', 'tag'>;
export type AuditOptions = OptionsOf<'audit'>;

/** Makes a host or a clone refuse changes to release tags. */
export function protect(options: ProtectOptions): Promise<ProtectReport> {
  return call('protect', undefined, options, async (invocation) => {
    if (options.apply && !options.github)
      throw usage('--apply goes with --github.', 'Add --github; the hooks need no --apply.');
    if (!options.github && options.preReceive === undefined && !options.prePush) {
      throw usage(
        'There is nothing to protect.',
        'Pass --github (with --apply to act), --pre-receive=BARE_REPO or --pre-push.',
      );
    }
    return (await import('@orb/audit')).protect(invocation, options);
  });
}

/** Holds a release's published files against the checksums in its tag. See `ok` for the answer. */
export function verify(options: VerifyOptions): Promise<VerifyReport> {
  return call('verify', 'tag', options, async (invocation) => {
    const tag = required(options.tag, 'tag');
    const { verify } = await import('@orb/audit');
    return withWorkspace(invocation, 'online', async (workspace) => {
      const rebuilt = options.rebuild
        ? await (await import('@orb/release')).rebuild(workspace, tag)
        : undefined;
      return verify(workspace, tag, { requireSignature: options.requireSignature, rebuilt });
    });
  });
}

/** Finds moved, deleted, unpublished and malformed tags. See `ok` for the answer. */
export function audit(options: AuditOptions = {}): Promise<AuditReport> {
  return call('audit', undefined, options, async (invocation) => {
    const { audit } = await import('@orb/audit');
    return withWorkspace(invocation, 'online', (workspace) => audit(workspace, options));
  });
}
