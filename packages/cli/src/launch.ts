// The `orb-release` executable. Compiling the command's code would be a tenth of a plan's time.
import { Module, createRequire } from 'node:module';
import { join } from 'node:path';
import { compileModule } from './bytecode';

type ModuleFunction = (exports: unknown, require: NodeJS.Require, module: NodeJS.Module) => void;

const file = join(__dirname, 'command.cjs');
const load = createRequire(file);
// The chunks that it loads later import from it.
const command = (load.cache[file] = Object.assign(new Module(file), {
  filename: file,
  loaded: true,
}));
(compileModule(file).runInThisContext() as ModuleFunction)(command.exports, load, command);
