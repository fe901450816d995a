export { quickNpx } from './quick-npx';
export type { Host, JobRun } from './run-job';
export { type WorkflowRun, runWorkflow } from './run-workflow';
export type { Trigger } from './machine';
export { APP_TOKEN } from './stock-actions';
export { actionlintErrors, workflowErrors } from './validate';
export { type Workflow, readWorkflow } from './workflow';
export { type Variables, runPipeline } from './gitlab';
