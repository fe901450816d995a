import type {
  CreateDependencies,
  CreateNodes,
  PostTasksExecution,
  PreTasksExecution,
} from '@nx/devkit';
import { announceConfiguration } from './configuration';
import { refuseDroppedFlags } from './guard';
import { crateDependencies } from './inference/dependencies';
import { PROJECT_FILES, inferProjects } from './inference/projects';
import { forNx } from './nx-error';
import { showSummary } from './summary';

export const name = 'nx-orb-release';

function rethrow(error: unknown): never {
  throw forNx(error);
}

const infer: CreateNodes[1] = (files, options, context) =>
  inferProjects(files, options, context).catch(rethrow);

export const createNodes: CreateNodes = [PROJECT_FILES, infer];

export const createDependencies: CreateDependencies = (options, context) =>
  crateDependencies(options, context).catch(rethrow);

export const preTasksExecution: PreTasksExecution = (_, { argv }) => {
  try {
    refuseDroppedFlags(argv.slice(2));
  } catch (error) {
    rethrow(error);
  }
  announceConfiguration(argv.slice(2));
};

export const postTasksExecution: PostTasksExecution = (_, context) => showSummary(context);
