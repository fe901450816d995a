import { type Component, type FileTree, type InputRules, globBases, withGlobs } from '@orb/core';
import { cargoReaderOf, ruleOptions } from '../components/cargo-reader';
import type { Workspace } from '../workspace';
import { buildOptions } from './build-options';
import { commandFiles } from './command-files';
import { withExtra } from './extra-inputs';
import { gitAttributes } from './git-attributes';

/** Adds to the rules of a crate or an Nx project the inputs that both kinds have. */
export function completeRules(
  workspace: Pick<Workspace, 'options' | 'repository'>,
  component: Component,
  defaultProfile: string | undefined,
): InputRules {
  const { name, options } = component;
  const root = workspace.repository.prefix;
  const named = commandFiles(component, root);

  async function inputRoots(tree: FileTree): Promise<string[]> {
    // The files that a glob matches lie in its base, not beside it.
    const globbed = globBases(root, options.inputs ?? []).map((base) => `${base}/`);
    if (component.kind === 'nx') return [component.directory, ...globbed];
    const found = await cargoReaderOf(workspace).inputRoots(tree, name, ruleOptions(options));
    return [...found, ...globbed];
  }

  let { rules } = component;
  rules = withExtra(name, rules, gitAttributes(name, rules, inputRoots));
  if (named) rules = withExtra(name, rules, named);
  rules = withExtra(name, rules, buildOptions(component, root, defaultProfile));
  return withGlobs(name, rules, { root, inputs: [], ignore: options.ignore ?? [] });
}
