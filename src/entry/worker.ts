// A worker that the command starts, for `-n`, `--isolate` and each config of a monorepo.
import { installLoader } from '../loader/install';

installLoader();
// Only now, so that they come from cached bytecode.
const { exitAfter } = require('../cli/exit') as typeof import('../cli/exit');
const { work } = require('../runners/node/job/child') as typeof import('../runners/node/job/child');
exitAfter(() => work().then(() => 0));
