// `mocha --require testjig/mocha`
import { beginRun } from '../ipc/run-environment';
import { installLoader } from '../loader/install';
import { adaptMocha } from '../runners/mocha/adapter';
import type { MochaClass } from '../runners/mocha/types';
import { fileOfRunner } from '../runners/running';

if (!process.env.MOCHA_WORKER_ID) beginRun();

const remedy = 'Run: mocha --require testjig/mocha. In a script, import mocha first.';
adaptMocha(require(fileOfRunner(/\/mocha\/lib\/mocha\.c?js$/, remedy)) as MochaClass);
installLoader();
