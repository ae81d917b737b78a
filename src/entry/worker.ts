// A test process that the command starts, for `-n`, `--isolate` and each config of a monorepo.
import { exitAfter } from '../cli/exit';
import { commandRun } from '../cli/job/current';
import { work } from '../cli/processes/worker';
import { installLoader } from '../loader/install';
import { handOverTo } from './node-test';

installLoader();
handOverTo(commandRun);
exitAfter(work);
