/** Debian's name for the GNU toolchain that links a Rust target. */
const GNU_TOOLCHAINS: readonly (readonly [RegExp, string])[] = [
  [/^aarch64-unknown-linux-/, 'aarch64-linux-gnu'],
  [/^x86_64-unknown-linux-/, 'x86_64-linux-gnu'],
  [/^(arm|armv7|thumbv7neon)-unknown-linux-\w+hf$/, 'arm-linux-gnueabihf'],
  [/^riscv64gc-unknown-linux-/, 'riscv64-linux-gnu'],
];

/** rustup knows neither custom JSON targets nor the glibc version that zigbuild's may end in. */
export function rustupTargets(targets: readonly string[]): string[] {
  return targets
    .filter((target) => !target.endsWith('.json'))
    .flatMap((target) =>
      target === 'universal2-apple-darwin'
        ? ['aarch64-apple-darwin', 'x86_64-apple-darwin']
        : target.replace(/(\.\d+)+$/, ''),
    );
}

export function gnuToolchains(targets: readonly string[]): string[] {
  return GNU_TOOLCHAINS.filter(([pattern]) => targets.some((target) => pattern.test(target))).map(
    ([, name]) => name,
  );
}
