import { appendFileSync } from 'node:fs';

/** Sets a GitHub Actions step's outputs, as JSON: that is always one line. Elsewhere it does nothing. */
export function writeStepOutputs(env: NodeJS.ProcessEnv, outputs: Readonly<Record<string, unknown>>): void {
  if (!env.GITHUB_OUTPUT) return;
  const lines = Object.entries(outputs).map(([name, value]) => `${name}=${JSON.stringify(value)}\n`);
  appendFileSync(env.GITHUB_OUTPUT, lines.join(''));
}
