import { join } from 'node:path';
import { PROJECT_ROOT, buildPackage } from './bundle';

await buildPackage(join(PROJECT_ROOT, 'dist'));
