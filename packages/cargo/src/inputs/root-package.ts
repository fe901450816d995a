import type { Reach } from '../reach/reach';
import { asTable } from '../read/toml';
import type { BuildChoice } from '../settings/build-settings';
import { buildScripts } from '../sources/pulled-in';

/** Top-level folders and files that serve the repository, and that no macro reads by default. */
const OF_THE_REPOSITORY = new RegExp(
  `^(?:${[
    // Hosts, editors and linters. sqlx, dotenv and others read their own dotfiles at build time.
    String.raw`\.(?:git\w*|gitlab-ci\.yml|circleci|buildkite|travis\.yml|devcontainer|vscode|idea|zed)`,
    String.raw`\.(?:husky|changeset|editorconfig|dockerignore|mailmap|envrc)`,
    String.raw`\.?(?:rustfmt|clippy|deny|typos|taplo|prettier|markdownlint|pre-commit|codecov|renovate)[^/]*`,
    'website|site|docs?|book|rfcs|changelog(?:\\.d|s)?|(?:licen[cs]e|copying|notice|codeowners)[^/]*',
    'ci|scripts|deploy|distribution|packaging|charts|helm|k8s|terraform|docker|tilt',
    'e2e|test|testing|regression|fuzz|benchmarks',
    String.raw`(?:docker|container|tilt)file[^/]*|(?:docker-)?compose\.ya?ml|justfile|netlify\.toml|amplify\.yml`,
    String.raw`nx\.json|project\.json|package(?:-lock)?\.json|pnpm-[^/]*\.yaml|yarn\.lock`,
  ].join('|')})(?:/|$)`,
  'i',
);

/** With no build script, procedural macro or linker setting, only the compiler reads files. */
function onlyRustcReads({ build, crates, packages, unpinned }: Reach): boolean {
  if (unpinned || packages.length > 0 || build.configs.length > 0) return false;
  return [...crates.values()].every(({ crate, folder }) => {
    const lib = asTable(crate?.manifest.data.lib);
    const isMacro = lib['proc-macro'] ?? lib.proc_macro ?? lib['crate-type'];
    return crate && !isMacro && buildScripts(crate, folder).length === 0;
  });
}

/**
 * The folder of a package at the repository's root holds everything else too. This tells which of
 * its own files are none of its sources, and count only where something names them.
 */
export function besideRootPackage(reach: Reach, choice: BuildChoice): (path: string) => boolean {
  if (choice.ownBuild || choice.packaged || !reach.crates.has('')) return () => false;
  const certain = onlyRustcReads(reach);
  return (path) =>
    !path.endsWith('.rs') && !path.startsWith('src/') && (certain || OF_THE_REPOSITORY.test(path));
}
