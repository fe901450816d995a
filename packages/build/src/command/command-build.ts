import { artifactStem, extensionOf } from '@orb/core';
import type { Builder } from '../build-request';
import { buildInCheckout } from '../checkout/checkout-build';
import type { Output } from '../outputs/find-outputs';
import { type NamedOutput, underOwnName } from '../outputs/place-artifacts';
import { watchCheckout } from './watch-checkout';

function named(component: string, outputs: readonly Output[]): NamedOutput[] {
  const artifacts = outputs.map(underOwnName);
  const [only] = artifacts;
  if (!only || artifacts.length > 1) return artifacts;
  const stem = artifactStem(component);
  // `orb-ui_0.0.4_arm64.deb` is named after the component already.
  const chosen =
    only.name.startsWith(stem) && /^(?:$|[._]|-v?\d)/.test(only.name.slice(stem.length));
  return chosen ? artifacts : [{ ...only, name: `${stem}${extensionOf(only.name)}` }];
}

/** Runs a component's `build` command. */
export function commandBuilder(command: string): Builder {
  return {
    // What a command needs is known only to itself.
    check: () => Promise.resolve(),
    build: (request) =>
      buildInCheckout(request, {
        description: 'its "build" command',
        argv: ['sh', '-c', command],
        patterns: request.component.options.artifacts ?? [],
        origin: 'artifacts',
        named: (outputs) => named(request.component.name, outputs),
        watch: (run, nested) => watchCheckout(request, run, nested),
      }),
  };
}
