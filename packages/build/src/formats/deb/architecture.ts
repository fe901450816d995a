import { ReleaseError } from '@orb/core';
import { withoutGlibc } from '../../cargo/cargo-variants';

/** Debian's name for each Rust target. The first match counts. */
const ARCHITECTURES: readonly (readonly [RegExp, string])[] = [
  [/^x86_64-.*x32$/, 'x32'],
  [/^x86_64-/, 'amd64'],
  [/^aarch64-/, 'arm64'],
  [/^i[3-6]86-/, 'i386'],
  [/^(arm|thumb)(v\w+)?-.*hf$/, 'armhf'],
  [/^(arm|thumb)(v\w+)?-/, 'armel'],
  [/^riscv64/, 'riscv64'],
  [/^powerpc64le-/, 'ppc64el'],
  [/^powerpc64-/, 'ppc64'],
  [/^powerpc-/, 'powerpc'],
  [/^s390x-/, 's390x'],
  [/^loongarch64-/, 'loong64'],
  [/^mips64el-/, 'mips64el'],
  [/^mipsel-/, 'mipsel'],
  [/^mips-/, 'mips'],
  [/^sparc64-/, 'sparc64'],
];

export function debianArchitecture(triple: string): string {
  const found = ARCHITECTURES.find(([pattern]) => pattern.test(withoutGlibc(triple)));
  if (found) return found[1];
  throw new ReleaseError(
    'unsupported-target',
    `No Debian architecture is known for ${triple}.`,
    'Take "deb" out of "formats", and make the package with the "package" command.',
  );
}

function isMeant(restriction: string, architecture: string): boolean {
  const processor = architecture.replace(/^arm(hf|el)$/, 'arm');
  const names = [architecture, `linux-${architecture}`, `any-${processor}`, 'linux-any', 'any'];
  return names.includes(restriction);
}

function applies(alternative: string, architecture: string): boolean {
  const list = /\[(.*)\]/.exec(alternative)?.[1]?.trim().split(' ');
  if (!list) return true;
  const listed = list.some((name) => isMeant(name.replace(/^!/, ''), architecture));
  return list[0]?.startsWith('!') ? !listed : listed;
}

/** Only source packages may say `foo [arm64]` or `foo [!arm64]`, so it is settled here. */
export function relationsFor(field: string, architecture: string): string[] {
  return field
    .replace(/\s+/g, ' ')
    .split(',')
    .map((relation) =>
      relation
        .split('|')
        .filter((alternative) => applies(alternative, architecture))
        .map((alternative) => alternative.replace(/\[.*\]/, '').trim())
        .join(' | '),
    )
    .filter((relation) => relation !== '');
}
