// The `orb-release` executable. The cache must be on before the command's code is read.
import Module from 'node:module';

(Module as { enableCompileCache?: () => void }).enableCompileCache?.();
void import('./main');
