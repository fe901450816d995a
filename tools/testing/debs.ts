import { type PackagingOptions, Packager, crateRepo, output } from './packaging';
import type { TestRepo } from './repo';
import type { Files } from './scratch';

const ABOUT =
  'description = "Keeps the device current"\nauthors = ["Test <test@example.com>"]\nlicense = "MIT"\n';
export const SERVICE =
  '[Unit]\nDescription=App\n[Service]\nExecStart=/usr/bin/app\n[Install]\nWantedBy=multi-user.target\n';
export const TIMER = '[Timer]\nOnBootSec=5min\n[Install]\nWantedBy=timers.target\n';
export const UNITS = 'maintainer-scripts = "debian/"\nsystemd-units = [{ unit-name = "acme" }]\n';

/** A crate with this `[package.metadata.deb]`. */
export function repoWith(table: string, files: Files = {}): TestRepo {
  return crateRepo(`${ABOUT}[package.metadata.deb]\n${table}`, files);
}

export function packager(repo: TestRepo, rest: PackagingOptions = {}): Packager {
  return new Packager(repo, { options: { formats: ['deb'] }, ...rest });
}

/** The path of the first package. */
export async function debOf(repo: TestRepo, rest: PackagingOptions = {}): Promise<string> {
  return Object.values(await packager(repo, rest).files())[0] ?? '';
}

export function field(deb: string, name: string): string {
  return output('dpkg-deb', '--field', deb, name);
}

export function controlFile(deb: string, name: string): string {
  return output('dpkg-deb', '--info', deb, name);
}
