import { type ChildProcess, execFileSync, spawn, spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Ports of the loopback address that were free a moment ago. */
export function freePorts(count: number): number[] {
  const script = `
    const servers = Array.from({ length: ${count} }, () => net.createServer().listen(0, '127.0.0.1'));
    Promise.all(servers.map((server) => events.once(server, 'listening'))).then(() => {
      console.log(JSON.stringify(servers.map((server) => server.address().port)));
      servers.forEach((server) => server.close());
    });`;
  return JSON.parse(execFileSync(process.execPath, ['-e', script]).toString()) as number[];
}

/** The processes and the folder of one server. Nothing of them outlives this process. */
export class Daemons {
  readonly folder = mkdtempSync(join(tmpdir(), 'orb-server-'));
  private readonly log = join(this.folder, 'log');
  private readonly children: ChildProcess[] = [];

  constructor() {
    process.once('exit', this.stop);
  }

  readonly stop = (): void => {
    process.off('exit', this.stop);
    for (const child of this.children) child.kill('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  };

  start(program: string, ...args: string[]): void {
    const log = openSync(this.log, 'a');
    const child = spawn(program, args, { stdio: ['ignore', log, log] });
    closeSync(log);
    child.unref();
    this.children.push(child);
  }

  /** Waits until the URL gives any answer. */
  awaitAnswer(url: string): void {
    const patiently = ['--retry', '120', '--retry-delay', '1', '--retry-all-errors', '-m', '30'];
    if (spawnSync('curl', ['-qs', '--noproxy', '*', ...patiently, url]).status === 0) return;
    throw new Error(`${url} did not start:\n${readFileSync(this.log, 'utf8').slice(-3000)}`);
  }
}
