export { quickNpx } from './quick-npx';
export { type JobRun, type Host, type WorkflowRun, runWorkflow } from './run-workflow';
export type { Trigger } from './stock-actions';
export { workflowErrors } from './validate';
export { type Workflow, readWorkflow } from './workflow';
