import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Contents by path; `null` deletes. */
export type Files = Readonly<Record<string, string | Buffer | null>>;

/** A new folder. In a test it is removed when the test file ends. */
export function scratchDirectory(prefix = 'dir'): string {
  return mkdtempSync(join(process.env.ORB_TEST_SCRATCH ?? tmpdir(), `${prefix}-`));
}

/** A file that starts with `#!` is made executable. */
export function writeFiles(root: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    const path = join(root, name);
    if (content === null) {
      rmSync(path, { recursive: true });
    } else {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content, { mode: content.indexOf('#!') === 0 ? 0o755 : 0o644 });
    }
  }
}
