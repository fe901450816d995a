import { FLAGS, componentNames, tagNames } from '@orb/api';
import { usage } from '@orb/core';
import type { Command } from './command';
import { COMMANDS } from './commands';

/** Each hands the words up to the cursor to the command as it was typed, and completes files where it offers nothing. */
const SCRIPTS: Readonly<Record<string, string>> = {
  bash: `_orb_release() {
  local line=\${COMP_LINE:0:COMP_POINT} words word
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=('')
  # Bash replaces only what follows a "=" or a ":".
  local last=\${words[\${#words[@]}-1]}
  COMPREPLY=()
  while IFS= read -r word; do
    COMPREPLY+=("\${word#"\${last%"$2"}"}")
  done < <("$1" __complete "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _orb_release orb-release
`,
  zsh: `#compdef orb-release
_orb_release() {
  local -a found
  found=(\${(f)"$("\${words[1]}" __complete "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else compset -P '--*='; _files; fi
}
if [[ \${funcstack[1]} == _orb-release ]]; then _orb_release; else compdef _orb_release orb-release; fi
`,
  fish: `function __orb_release
  set -l words (commandline -opc)
  set -l last (commandline -ct)
  $words[1] __complete $words[2..] "$last" 2>/dev/null
  or __fish_complete_path "$last"
end
complete -c orb-release -f -a '(__orb_release)'
`,
};

const SHELLS = Object.keys(SCRIPTS);
/** A name comes from the repository, and a shell puts it on the command line as it is. */
const PLAIN = /^[\w@/.+=:-]+$/;

export function completionScript(shell: string): string {
  const script = SHELLS.includes(shell) && SCRIPTS[shell];
  if (script) return script;
  throw usage(`There is no completion for "${shell}".`, `Name one of ${SHELLS.join(', ')}.`);
}

/** Each flag, such as `--out`, with what stands for its value, such as `<file>`. */
function flagsOf({ flags, ownWords }: Command): Map<string, string | undefined> {
  const spellings = [...flags, 'json' as const].map((name) => (ownWords?.[name] ?? FLAGS[name])[0]);
  return new Map(
    [...spellings, '--help']
      .map((spelling) => spelling.split(' ') as [string, string?])
      .map(([flag, value]) => [flag, value]),
  );
}

async function valuesOf(placeholder: string | undefined, cwd: string): Promise<string[]> {
  const kind = /\w+/.exec(placeholder ?? '')?.[0];
  if (kind === 'component' || kind === 'components') return componentNames({ cwd });
  if (kind === 'tag') return tagNames(cwd);
  return kind === 'format' ? ['text', 'markdown', 'json'] : [];
}

async function candidates(before: readonly string[], word: string, cwd: string): Promise<string[]> {
  const [name, ...given] = before;
  if (name === undefined) {
    return word.startsWith('-')
      ? ['--help', '--version']
      : [...COMMANDS.map(({ name }) => name), 'completion'];
  }
  const command = COMMANDS.find((one) => one.name === name);
  if (!command) return name === 'completion' && given.length === 0 ? SHELLS : [];
  const flags = flagsOf(command);
  const [, flag] = /^(--[^=]+)=/.exec(word) ?? [];
  if (flag) return (await valuesOf(flags.get(flag), cwd)).map((value) => `${flag}=${value}`);
  if (word.startsWith('-')) return [...flags.keys()];
  const awaited = flags.get(given.at(-1) ?? '');
  if (awaited) return valuesOf(awaited, cwd);
  const operands = given.filter(
    (one, at) => !one.startsWith('-') && !flags.get(given[at - 1] ?? ''),
  );
  if (operands.length > 0 && !command.operands?.includes('...')) return [];
  return (await valuesOf(command.operands, cwd)).filter((value) => !operands.includes(value));
}

/** What the last of `words` may become. They are those after the program's name, up to the cursor. */
export async function complete(words: readonly string[], cwd: string): Promise<string[]> {
  const word = words.at(-1) ?? '';
  // Outside a repository, or with a broken nx.json, the Tab key is no place to say so.
  const all = await candidates(words.slice(0, -1), word, cwd).catch(() => []);
  return all.filter((candidate) => candidate.startsWith(word) && PLAIN.test(candidate));
}
