import { readFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { decodeText, describeReason, hasCode, toFailure } from '@orb/core';
import { parseLabels, passes, replay } from './replay';

const USAGE = 'Usage: npm run replay -- --repo=DIR --labels=FILE';

async function main(): Promise<number> {
  const { values } = parseArgs({
    options: { repo: { type: 'string' }, labels: { type: 'string' } },
  });
  if (!values.repo || !values.labels) {
    console.error(USAGE);
    return 2;
  }
  const labels = parseLabels(decodeText(await readFile(values.labels)));
  const result = await replay(values.repo, labels);
  const { answers, required, missed, needless } = result;
  for (const { head, component } of missed)
    console.log(`missed   ${head.slice(0, 8)} ${component}`);
  for (const { head, reasons, component } of needless) {
    const why = reasons.slice(0, 3).map(describeReason).join('; ');
    console.log(`outside  ${head.slice(0, 8)} ${component}: ${why}`);
  }
  const share = ((100 * needless.length) / Math.max(1, answers)).toFixed(2);
  console.log(`${labels.length} pairs of commits, ${answers} answers`);
  console.log(`missed: ${missed.length} of ${required} in must`);
  console.log(`outside may: ${needless.length} (${share}%)`);
  return passes(result) ? 0 : 1;
}

try {
  process.exitCode = await main();
} catch (error) {
  const misused = hasCode(
    error,
    'ERR_PARSE_ARGS_UNKNOWN_OPTION',
    'ERR_PARSE_ARGS_INVALID_OPTION_VALUE',
    'ERR_PARSE_ARGS_UNEXPECTED_POSITIONAL',
  );
  const { message, remedy } = toFailure(error);
  console.error(`${message}\n${misused ? USAGE : remedy}`);
  process.exitCode = misused ? 2 : 1;
}
