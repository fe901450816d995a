import { COMMAND_FLAGS } from '@orb/api';
import * as api from '@orb/api';
import type { Command } from '../command';
import { renderAudit, renderProtection, renderVerified } from '../render/proofs';

export const protectCommand: Command = {
  name: 'protect',
  summary: 'make a host or a clone refuse changes to release tags',
  flags: COMMAND_FLAGS.protect,
  async run(request) {
    const report = await api.protect(request);
    if (request.github && !request.apply) {
      request.reporter.info(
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
  flags: COMMAND_FLAGS.verify,
  async run(request, [tag]) {
    const report = await api.verify({ ...request, tag });
    return {
      document: report,
      text: () => renderVerified(report, request.cwd),
      failed: !report.ok,
    };
  },
};

export const auditCommand: Command = {
  name: 'audit',
  summary: 'find moved, deleted, unpublished and malformed tags',
  flags: COMMAND_FLAGS.audit,
  async run(request) {
    const report = await api.audit(request);
    return { document: report, text: () => renderAudit(report), failed: !report.ok };
  },
};
