import { expect, test } from 'vitest';
import { classifyPush } from './remote';

const rejected = (...reasons) =>
  reasons.map((reason) => `!\tabc:refs/x\t[remote rejected] (${reason})\n`).join('');
const ATOMIC = 'atomic transaction failed';

test.each([
  ['contended', 1, rejected(ATOMIC, ATOMIC), ''],
  ['contended', 1, rejected('failed'), "remote: error: cannot lock ref 'refs/x'"],
  ['refused', 1, rejected(ATOMIC, 'deny updating a hidden ref'), ''],
  ['refused', 1, '', 'error: RPC failed; HTTP 403 curl 22\nfatal: the remote end hung up'],
  ['unknown', 1, '', 'error: RPC failed; HTTP 502 curl 22\nfatal: the remote end hung up'],
  ['unknown', 1, '!\tabc:refs/x\t[remote failure] (remote failed to report status)\n', ''],
])('a push is %s after exit %i, %j and %j', (outcome, status, stdout, stderr) => {
  expect(classifyPush({ status, stdout: Buffer.from(stdout), stderr }).outcome).toBe(outcome);
});
