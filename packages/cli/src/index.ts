export { storeBytecode } from './bytecode';
export { type Command, usage } from './command';
export { COMMANDS } from './commands';
export { execute, reportFailure } from './execute';
export { FLAGS, type FlagName, type Flags, takesValue } from './flags';
