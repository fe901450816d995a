import { join } from 'node:path';
import { scratchDirectory, writeFiles } from '@orb/testing/scratch';
import { expect, test } from 'vitest';
import { compileModule, storeBytecode } from './bytecode';

function exported(script) {
  const exports = {};
  script.runInThisContext()(exports);
  return exports.answer;
}

test('bytecode is used while its source is unchanged, and never after', () => {
  const folder = scratchDirectory();
  const file = join(folder, 'code.cjs');
  const states = ['1', '1', '2'].map((answer, step) => {
    writeFiles(folder, { 'code.cjs': `exports.answer = ${answer};` });
    if (step === 1) storeBytecode(file);
    const script = compileModule(file);
    return [exported(script), script.cachedDataRejected === false];
  });
  expect(states).toEqual([
    [1, false],
    [1, true],
    [2, false],
  ]);
});
