export { executorSchema } from './executors/options';
export { TARGETS, type TargetName } from './targets';
