import { load, withWorkspace } from '@orb/release';
import { type Command, networkOf, usage } from '../command';
import { affectedMarkdown } from '../render/markdown';
import { renderAffected, renderInputs } from '../render/plan';

const FETCH_OBJECTS = ['--fetch', 'let a partial clone fetch the objects that it lacks'] as const;

export const affectedCommand: Command = {
  name: 'affected',
  summary: 'list the components whose inputs differ between two revisions',
  flags: ['base', 'head', 'format', 'fetch'],
  ownWords: { fetch: FETCH_OBJECTS },
  async run(invocation, _, flags) {
    const { base, head } = flags;
    if (base === undefined)
      throw usage(
        'There is no revision to compare from.',
        'Pass --base=REV, such as --base=origin/main.',
      );
    const { findAffected } = await load.affected();
    const report = await withWorkspace(invocation, networkOf(flags), (workspace) =>
      findAffected(workspace, { base, head }),
    );
    return {
      document: report,
      text: () => renderAffected(report),
      markdown: () => affectedMarkdown(report),
    };
  },
};

export const inputsCommand: Command = {
  name: 'inputs',
  summary: 'list what counts as the inputs of a component',
  operands: '<component>',
  flags: ['path', 'fetch'],
  ownWords: { fetch: FETCH_OBJECTS },
  async run(invocation, [component = ''], flags) {
    const { showInputs } = await load.inputs();
    const report = await withWorkspace(invocation, networkOf(flags), (workspace) =>
      showInputs(workspace, component, flags.path),
    );
    return { document: report, text: () => renderInputs(report) };
  },
};
