import { basename, dirname } from 'node:path';
import * as v from 'valibot';

const messageSchema = v.variant('reason', [
  v.object({
    reason: v.literal('compiler-artifact'),
    package_id: v.string(),
    manifest_path: v.string(),
    target: v.object({ name: v.string(), kind: v.array(v.string()) }),
    filenames: v.array(v.string()),
    executable: v.nullable(v.string()),
    fresh: v.boolean(),
  }),
  v.object({ reason: v.literal('build-script-executed'), out_dir: v.string() }),
]);

/** One library, binary, macro or build script that a build compiled or found fresh. */
export interface Unit {
  readonly package: string;
  /** The package's folder. */
  readonly directory: string;
  /** A path dependency or a member, as opposed to a crate of a registry or of git. */
  readonly local: boolean;
  readonly isMacro: boolean;
  /** For a build script, its program. */
  readonly script: string | undefined;
  readonly fresh: boolean;
}

export interface Executable {
  readonly binary: string;
  readonly path: string;
  readonly debugFiles: readonly string[];
}

/** Takes `name 1.0.0 (source)` of older cargo, `source#name@1.0.0` and `…/name#1.0.0`. */
function nameIn(packageId: string): string {
  const [, name] = /^(\S+) /.exec(packageId) ?? /#([^#]+)@[^@]*$/.exec(packageId) ?? [];
  return name ?? decodeURIComponent(basename(packageId.replace(/[?#].*/, '')));
}

/** What one run of cargo told on its stdout. */
export class CargoReport {
  readonly units: Unit[] = [];
  readonly executables: Executable[] = [];
  readonly scriptDirectories: string[] = [];

  /** `onHost` turns a path that cargo gives into one of this machine. */
  constructor(private readonly onHost: (path: string) => string) {}

  /** Returns whether the line was a message, and not something to show. */
  take(line: string): boolean {
    let message: unknown;
    try {
      if (!line.startsWith('{')) return false;
      message = JSON.parse(line);
    } catch {
      return false;
    }
    if (v.is(messageSchema, message)) this.add(message);
    return true;
  }

  private add(message: v.InferOutput<typeof messageSchema>): void {
    if (message.reason === 'build-script-executed') {
      this.scriptDirectories.push(this.onHost(message.out_dir));
      return;
    }
    const { package_id: id, target, executable, filenames, fresh } = message;
    this.units.push({
      package: nameIn(id),
      directory: dirname(message.manifest_path),
      local: /(^|\()path\+file:/.test(id),
      isMacro: target.kind.includes('proc-macro'),
      script: target.kind.includes('custom-build') ? filenames.map(this.onHost)[0] : undefined,
      fresh,
    });
    if (executable === null || !target.kind.includes('bin')) return;
    const debugFiles = filenames.filter((path) => /\.(dwp|pdb|dSYM)$/.test(path));
    this.executables.push({
      binary: target.name,
      path: this.onHost(executable),
      debugFiles: debugFiles.filter((path) => path !== executable).map(this.onHost),
    });
  }
}
