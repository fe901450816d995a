import { describe, expect, it } from 'vitest';
import { binary, workspace } from '../testing/cargo-files';
import { TestRepo } from '../testing/repo';
import { parseLabels, passes, replay } from './replay';

describe('the replay', () => {
  it('passes right labels, and reports misses and answers outside may', async () => {
    const repo = TestRepo.init({
      'Cargo.toml': workspace(['a', 'b']),
      ...binary('a'),
      ...binary('b'),
    });
    const base = repo.git('rev-parse', 'HEAD');
    const head = repo.commit('change', { 'a/src/main.rs': '' });
    const run = (must: string[]) =>
      replay(repo.root, parseLabels(`${JSON.stringify({ base, head, must, may: must })}\n`));

    expect(passes(await run(['a']))).toBe(true);
    expect(passes(await run([]))).toBe(false);
    expect(await run(['b'])).toMatchObject({
      missed: [{ head, component: 'b' }],
      needless: [{ head, component: 'a' }],
    });
  });

  it('names the line that is no label', () => {
    expect(() => parseLabels('\n{}')).toThrow('Line 2 is not a label');
  });
});
