import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { APP, buildFiles, listing, namesOf, nxRepo, requestFor } from '@orb/testing/build-fixtures';
import { TestRepo } from '@orb/testing/repo';
import { describe, expect, test } from 'vitest';

describe('an Nx project', () => {
  const command =
    'mkdir -p dist/web/js && echo $ORB_RELEASE_VERSION | tee dist/web/js/a.js > dist/web/a.map';
  const targets = { build: { command, cache: true, outputs: ['{workspaceRoot}/dist/web'] } };
  const files = { 'web/project.json': JSON.stringify({ name: '@acme/web', targets }) };

  function request(repo: TestRepo, outputs: string[] | undefined) {
    const component = {
      ...APP,
      kind: 'nx',
      name: '@acme/web',
      directory: 'js/web',
      outputs,
      task: outputs && { target: 'build', configuration: undefined },
    } as const;
    return { ...requestFor(repo), workspaceRoot: join(repo.root, 'js'), component };
  }

  test('is built anew for each version, also from inside a task, into one archive', async () => {
    const repo = nxRepo(files, 'js');
    const [first] = await buildFiles(request(repo, ['dist/web', 'web/public']));
    expect(first!.name).toBe('acme-web.tar.gz');
    expect(listing(first!.path)).toEqual(['a.map', 'js/', 'js/a.js']);

    const env = {
      ...process.env,
      NX_BATCH_MODE: 'true',
      NX_TASK_TARGET_PROJECT: 'x',
      NX_TERMINAL_OUTPUT_PATH: '/no/such/file',
    };
    const outputs = ['dist/web/**/*.{js,map}', '!dist/web/*.map'];
    const [second] = await buildFiles({ ...request(repo, outputs), version: '0.0.5', env });
    expect(execFileSync('tar', ['-xzOf', second!.path]).toString()).toBe('0.0.5\n');
  });

  test('with several output folders has an archive for each', async () => {
    const repo = nxRepo({ ...files, 'web/public/logo.svg': '' }, 'js');
    const built = await buildFiles(request(repo, ['dist/web', 'web/public']));
    expect(namesOf(built)).toEqual(['acme-web_public.tar.gz', 'acme-web_web.tar.gz']);
  });

  test('without a build target is refused', async () => {
    await expect(buildFiles(request(TestRepo.init({}), undefined))).rejects.toMatchObject({
      code: 'no-build-target',
    });
  });
});
