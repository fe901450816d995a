import { buildFiles, cargoRepo, outputOf, requestFor } from '@orb/testing/build-fixtures';
import { requirePrograms } from '@orb/testing/programs';
import { expect, test } from 'vitest';

test('LFS files hold their content, and a pointer is never built in', async (context) => {
  requirePrograms(context, 'git-lfs');
  const origin = cargoRepo({
    'app/src/main.rs': 'fn main() { print!("{}", include_str!("../sound.wav")); }',
  });
  origin.git('lfs', 'install', '--local');
  origin.git('lfs', 'track', '*.wav');
  origin.commit('feat: add sound', { 'app/sound.wav': 'beep', 'other.wav': 'boop' });
  const repo = origin.clone();
  repo.git('remote', 'remove', 'origin');
  await expect(buildFiles(requestFor(repo))).rejects.toMatchObject({ code: 'missing-content' });

  repo.git('remote', 'add', 'origin', `file://${origin.root}`);
  repo.git('config', 'lfs.fetchexclude', 'other.wav');
  const request = requestFor(repo);
  expect(outputOf(await buildFiles(request))).toBe('beep');
  expect(request.reporter.lines.join()).toContain('warning: Building without 1 LFS file');
});
