// A test process that the command starts, for `-n`, `--isolate` and each config of a monorepo.
import { installLoader } from '../loader/install';

installLoader();
const { runCommandProcess } = require('./command-process') as typeof import('./command-process');
const { work } = require('../runners/node/job/child') as typeof import('../runners/node/job/child');
runCommandProcess(work);
