import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readingWorkspace } from '../testing/cargo-readers';
import { Monorepo } from '../testing/monorepo';
import { requirePrograms } from '../testing/programs';

const SEED = Number(process.env.ORB_TEST_SEED ?? 7);

/** The checksum of what plain cargo builds from a new checkout of HEAD, with nothing kept. */
function built(repo: Monorepo): string {
  const copy = join(dirname(repo.shelf), 'copy');
  rmSync(copy, { recursive: true, force: true });
  repo.git('clone', '-q', '.', copy);
  const args = ['build', '-q', '--offline', '--profile=artifact', '-p', 'app'];
  const env = { ...process.env, CARGO_TARGET_DIR: join(copy, 'target') };
  execFileSync('cargo', args, { cwd: copy, env, stdio: 'pipe' });
  const binary = readFileSync(join(copy, 'target/artifact/app'));
  return createHash('sha256').update(binary).digest('hex');
}

test.for(fc.sample(readingWorkspace, { seed: SEED, numRuns: 3 }))(
  'whenever a one-file change alters a binary, the plan has it (workspace %#)',
  { timeout: 600_000 },
  async ({ files, data }, context) => {
    requirePrograms(context, 'cargo');
    const repo = Monorepo.create({});
    repo.write({ foo: null, 'foo-bar': null, shared: null, solo: null, ...files });
    execFileSync('cargo', ['generate-lockfile', '--offline'], { cwd: repo.root, stdio: 'pipe' });
    const released = repo.land('feat: app', {});
    expect(await repo.orb('release app')).toMatchObject({ status: 0 });

    const changes: [string, string][] = [
      ...data.map((path): [string, string] => [path, 'changed\n']),
      ...data.map((path): [string, string] => [`${dirname(path)}/new.md`, 'added\n']),
      ['crates/lib/src/checks.rs', 'compile_error!("only for tests");'],
      ['.gitattributes', '*.md eol=crlf\n'],
    ];
    const passedOver: [string, string][] = [];
    for (const [path, text] of changes) {
      repo.commit('fix: one file', { [path]: text });
      const { releases } = (await repo.orb('plan app --json')).json();
      if (releases.length === 0) passedOver.push([path, text]);
      repo.git('reset', '-q', '--hard', released);
    }

    // No change can undo another, so one build judges them all.
    const original = built(repo);
    repo.commit('fix: all that the plan passes over', Object.fromEntries(passedOver));
    expect(built(repo), `one of ${passedOver.map(([path]) => path).join(', ')}`).toBe(original);

    // Neither a plan that has everything nor a build that sees nothing would pass.
    expect(passedOver.length).toBeGreaterThan(changes.length / 4);
    repo.commit('fix: a file that is included', { [data[0]!]: 'changed\n' });
    expect(built(repo)).not.toBe(original);
  },
);
