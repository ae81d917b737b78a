// `mocha --require testjig/mocha`
import { installLoader } from '../loader/install';
import { adaptMocha } from '../runners/mocha';
import type { MochaClass } from '../runners/mocha-types';
import { fileOfRunner } from '../runners/running';

// This may be a run inside a test of another run.
if (!process.env.MOCHA_WORKER_ID) for (const name of ['TESTJIG_SUPERVISOR', 'TESTJIG_RUN_ID']) delete process.env[name];

const remedy = 'Run: mocha --require testjig/mocha. In a script, import mocha first.';
adaptMocha(require(fileOfRunner(/\/mocha\/lib\/mocha\.c?js$/, remedy)) as MochaClass);
installLoader();
