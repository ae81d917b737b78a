// A test process that the command starts, for `-n`, `--isolate` and each config of a monorepo.
import { installLoader } from '../loader/install';

installLoader();
const { runCommandProcess } = require('./command-process') as typeof import('./command-process');
const { work } = require('../cli/processes/worker') as typeof import('../cli/processes/worker');
runCommandProcess(work);
