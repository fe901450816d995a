import { COMMAND_FLAGS } from '@orb/api';
import * as api from '@orb/api';
import type { Command } from '../command';
import { affectedMarkdown } from '../render/markdown';
import { renderAffected, renderInputs } from '../render/plan';

const FETCH_OBJECTS = ['--fetch', 'let a partial clone fetch the objects that it lacks'] as const;

export const affectedCommand: Command = {
  name: 'affected',
  summary: 'list the components whose inputs differ between two revisions',
  flags: [...COMMAND_FLAGS.affected, 'format'],
  ownWords: { fetch: FETCH_OBJECTS },
  async run(request) {
    const report = await api.affected(request);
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
  flags: COMMAND_FLAGS.inputs,
  ownWords: { fetch: FETCH_OBJECTS },
  async run(request, components) {
    const report = await api.inputs({ ...request, components });
    return { document: report, text: () => renderInputs(report) };
  },
};
