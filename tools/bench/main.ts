import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, devNull, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { installOffline, pack } from '../build/packed';
import { generateWorkspace } from './generate';
import { compare } from './measure';
import { benchmarkRows } from './rows';

const NAMES = Object.keys(benchmarkRows('', () => ''));
const flags = new Command('npm run bench --')
  .option(
    '--repo <dir>',
    'a clone of a Cargo workspace with over 60 commits (default: a generated one)',
  )
  .addOption(new Option('--rows <names...>', 'the rows to measure').choices(NAMES).default(NAMES))
  .option(
    '--rounds <count>',
    'timed rounds for each row',
    (text) => Math.max(1, Number(text) || 1),
    7,
  )
  .option('--keep', 'keep the scratch folder')
  .parse()
  .opts<{ repo?: string; rows: string[]; rounds: number; keep?: boolean }>();

const scratch = mkdtempSync(join(tmpdir(), 'orb-bench-'));
Object.assign(process.env, {
  ORB_TEST_SCRATCH: scratch,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_LFS_SKIP_SMUDGE: '1',
});
try {
  let source = flags.repo && resolve(process.env.INIT_CWD ?? '.', flags.repo);
  const rows = benchmarkRows(
    installOffline(await pack(scratch), scratch),
    () =>
      (source ??= generateWorkspace({ crates: 75, binaries: 26, commits: 1500, tags: 500 }).root),
  );
  console.log(
    `${availableParallelism()} × ${cpus()[0]?.model}, Node ${process.versions.node}, medians of ${flags.rounds} rounds\n`,
  );
  console.log(
    '| work | against | ours | other | ratio | goal | |\n| --- | --- | --- | --- | --- | --- | --- |',
  );
  for (const row of flags.rows.flatMap((name) => rows[name] ?? [])) {
    const { ours, other, ratio } = compare(...row.tasks(), flags.rounds);
    const [limit, peak] = row.memory?.() ?? [];
    const met = ratio <= row.goal && (peak ?? 0) <= (limit ?? 0);
    const cells = [
      row.work,
      row.against,
      `${ours.toFixed(0)} ms${peak ? `, ${peak.toFixed(0)} MiB` : ''}`,
      `${other.toFixed(0)} ms`,
      ratio.toPrecision(3),
      `${row.goal}${limit ? `, ${limit} MiB` : ''}`,
      met ? 'met' : 'missed',
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
} finally {
  if (flags.keep) console.log(`\nKept ${scratch}`);
  else rmSync(scratch, { recursive: true, force: true });
}
