export * from './nx-components';
export * from './workspace-nx';
