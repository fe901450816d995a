import { posix } from 'node:path';
import fc from 'fast-check';
import type { Files } from './scratch';

const edge = fc.record({
  to: fc.nat(),
  section: fc.constantFrom(
    'dependencies',
    'dependencies',
    'build-dependencies',
    'dev-dependencies',
  ),
  platform: fc.constantFrom('', '', "target.'cfg(unix)'."),
  inherited: fc.boolean(),
  renamed: fc.boolean(),
});

const crate = fc.record({
  home: fc.constantFrom('globbed', 'named', 'implied', 'excluded'),
  edition: fc.constantFrom('2015', '2021'),
  inheritsVersion: fc.boolean(),
  autobins: fc.constantFrom('', '', 'autobins = false', 'autobins = true'),
  sources: fc.subarray(['src/main.rs', 'src/bin/one.rs', 'src/bin/two/main.rs', 'src/bin/x/y.rs']),
  declared: fc.option(fc.constantFrom('src/main.rs', 'src/bin/one.rs', 'tool.rs')),
  edges: fc.array(edge, { maxLength: 3 }),
});

/** Workspaces that mix the ways to be a member, to depend on a crate and to have a binary. */
export const generatedWorkspace: fc.Arbitrary<Files> = fc
  .tuple(fc.array(crate, { minLength: 3, maxLength: 9 }), fc.boolean())
  .map(([drawn, rootPackage]) => {
    const crates = drawn.map((one, index) => {
      const home = index === 0 ? 'globbed' : one.home;
      return { ...one, home, name: `c${index}`, directory: `${home}/c${index}` };
    });
    const files: Record<string, string> = {};
    const shared = new Set<string>();
    crates.forEach((one, index) => {
      const mayInherit = one.home !== 'excluded';
      const lines = [
        '[package]',
        `name = "${one.name}"`,
        `edition = "${one.edition}"`,
        one.autobins,
      ];
      lines.push(
        mayInherit && one.inheritsVersion ? 'version.workspace = true' : 'version = "0.2.0"',
      );
      const used = new Set<string>([one.name]);
      for (const { to, section, platform, inherited, renamed } of one.edges) {
        // Only dev-dependencies may point backward, and so form cycles.
        const choices = section === 'dev-dependencies' ? crates : crates.slice(index + 1);
        const target = choices[to % choices.length];
        if (!target || used.has(target.name)) continue;
        used.add(target.name);
        const alias = renamed ? `other-${target.name}` : target.name;
        const rename = `package = "${target.name}"`;
        lines.push(`[${platform}${section}.${alias}]`);
        if (inherited && mayInherit) {
          lines.push('workspace = true');
          shared.add(`${alias} = { path = "${target.directory}", ${rename} }`);
        } else lines.push(`path = "${posix.relative(one.directory, target.directory)}"`, rename);
      }
      if (one.declared) {
        lines.push('[[bin]]', 'name = "declared"', `path = "${one.declared}"`);
        lines.push('required-features = ["extra"]', '[features]', 'extra = []');
      }
      files[`${one.directory}/Cargo.toml`] = lines.join('\n');
      for (const source of ['src/lib.rs', ...one.sources, one.declared ?? 'src/lib.rs']) {
        files[`${one.directory}/${source}`] = 'fn main() {}\n';
      }
    });
    const named = crates.filter(({ home }) => home === 'named').map(({ directory }) => directory);
    files['Cargo.toml'] = [
      rootPackage ? '[package]\nname = "top"\nversion = "1.0.0"' : '',
      `[workspace]\nmembers = ${JSON.stringify(['globbed/*', ...named])}\nexclude = ["excluded"]`,
      '[workspace.package]\nversion = "3.1.0"\n[workspace.dependencies]',
      ...shared,
    ].join('\n');
    return rootPackage ? { ...files, 'src/main.rs': 'fn main() {}\n' } : files;
  });
