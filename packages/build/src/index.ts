export * from './build-component';
export * from './build-request';
export { gnuNameOf } from './cargo/check-targets';
export * from './formats';
export * from './formats/expected-files';
export * from './given/artifact-owner';
export * from './given/earlier-build';
export * from './given/given-artifacts';
export * from './given/receipt';
