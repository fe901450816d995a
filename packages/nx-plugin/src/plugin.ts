import type { CreateDependencies, CreateNodes, PreTasksExecution } from '@nx/devkit';
import { refuseDroppedFlags } from './guard';
import { crateDependencies } from './inference/dependencies';
import { inferProjects } from './inference/projects';
import { forNx } from './nx-error';

export const name = 'nx-orb-release';

function rethrow(error: unknown): never {
  throw forNx(error);
}

const infer: CreateNodes[1] = (files, options, context) =>
  inferProjects(files, options, context).catch(rethrow);

export const createNodes: CreateNodes = ['**/{Cargo.toml,project.json,package.json}', infer];

export const createDependencies: CreateDependencies = (options, context) =>
  crateDependencies(options, context).catch(rethrow);

export const preTasksExecution: PreTasksExecution = (_, context) => {
  try {
    refuseDroppedFlags(context);
  } catch (error) {
    rethrow(error);
  }
};
