import { usage } from '@orb/core';
import {
  type AffectedReport,
  type InputsReport,
  type PathReport,
  findAffected,
  showInputs,
} from '@orb/planning';
import { withWorkspace } from '@orb/workspace';
import { call, networkOf } from '../call';
import { type OptionsOf, required, soleComponent } from '../request';

export type AffectedOptions = OptionsOf<'affected'>;
export type InputsOptions = OptionsOf<'inputs', 'components'>;

/** The components whose inputs differ between two revisions. */
export function affected(options: AffectedOptions): Promise<AffectedReport> {
  return call('affected', undefined, options, (invocation) => {
    const { base, head } = options;
    if (base === undefined)
      throw usage(
        'There is no revision to compare from.',
        'Pass --base=REV, such as --base=origin/main.',
      );
    return withWorkspace(invocation, networkOf(options), (workspace) =>
      findAffected(workspace, { base, head }),
    );
  });
}

/** The inputs of one component or, with `path`, whether that file is one. */
export function inputs(options: InputsOptions & { readonly path: string }): Promise<PathReport>;
export function inputs(
  options: InputsOptions & { readonly path?: undefined },
): Promise<InputsReport>;
export function inputs(options: InputsOptions): Promise<InputsReport | PathReport>;
export function inputs(options: InputsOptions): Promise<InputsReport | PathReport> {
  return call('inputs', 'components', options, (invocation) => {
    const component = required(soleComponent(options), 'component');
    return withWorkspace(invocation, networkOf(options), (workspace) =>
      showInputs(workspace, component, options.path),
    );
  });
}
