// Lets `npm start`, `npm test` and `npm run bench` work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const modified = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  const options = { cwd: root, stdio: 'inherit', shell: true };
  process.exitCode = spawnSync('npm ci --include=dev', options).status ?? 1;
}
