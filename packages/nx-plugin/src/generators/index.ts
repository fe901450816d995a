import type { GeneratorCallback, Tree } from '@nx/devkit';
import { forNx } from '../nx-error';
import { ciGenerator } from './ci/ci';
import { initGenerator } from './init/init';

type Generator<Flags> = (tree: Tree, flags: Flags) => Promise<GeneratorCallback>;

function withPlainErrors<Flags>(generator: Generator<Flags>): Generator<Flags> {
  return (tree, flags) =>
    generator(tree, flags).catch((error: unknown) => {
      throw forNx(error);
    });
}

export const init = withPlainErrors(initGenerator);
export const ci = withPlainErrors(ciGenerator);
