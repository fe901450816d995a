import { batchExecutorOf, executorOf } from './run-target';

export const plan = executorOf('plan-release');
export const planBatch = batchExecutorOf('plan-release');
export const build = executorOf('build-component');
export const release = executorOf('release-component');
export const releaseBatch = batchExecutorOf('release-component');
export const publish = executorOf('publish-component');
