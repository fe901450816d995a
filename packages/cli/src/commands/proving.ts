import { load, withWorkspace } from '@orb/release';
import { type Command, usage } from '../command';
import { renderAudit, renderProtection, renderVerified } from '../render/proofs';

export const protectCommand: Command = {
  name: 'protect',
  summary: 'make a host or a clone refuse changes to release tags',
  flags: ['github', 'apply', 'preReceive', 'prePush'],
  async run(invocation, _, flags) {
    if (flags.apply && !flags.github)
      throw usage('--apply goes with --github.', 'Add --github; the hooks need no --apply.');
    if (!flags.github && flags.preReceive === undefined && !flags.prePush) {
      throw usage(
        'There is nothing to protect.',
        'Pass --github (with --apply to act), --pre-receive=BARE_REPO or --pre-push.',
      );
    }
    const report = await (await load.protect()).protect(invocation, flags);
    if (flags.github && !flags.apply) {
      invocation.reporter.info(
        'Nothing on GitHub is changed without --apply. The ruleset on names needs an Enterprise plan.',
      );
    }
    return {
      document: report,
      text: () => renderProtection(report),
      failed: report.applied?.enforced === false,
    };
  },
};

export const verifyCommand: Command = {
  name: 'verify',
  summary: "hold a release's published files against the checksums in its tag",
  operands: '<tag>',
  flags: ['requireSignature'],
  async run(invocation, [tag = ''], flags) {
    const { verify } = await load.verify();
    const report = await withWorkspace(invocation, 'online', (workspace) =>
      verify(workspace, tag, flags.requireSignature),
    );
    return {
      document: report,
      text: () => renderVerified(report, invocation.cwd),
      failed: !report.ok,
    };
  },
};

export const auditCommand: Command = {
  name: 'audit',
  summary: 'find moved, deleted, unpublished and malformed tags',
  flags: ['deep', 'strict', 'since'],
  async run(invocation, _, flags) {
    const { audit } = await load.audit();
    const report = await withWorkspace(invocation, 'online', (workspace) =>
      audit(workspace, flags),
    );
    return { document: report, text: () => renderAudit(report), failed: !report.ok };
  },
};
