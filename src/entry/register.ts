// The preload: `node --require testjig/register --test`.
import { installLoader } from '../loader/install';
import { beforeMainFile } from '../platform/main-file';
import { isRunnerParent, nodeFlags } from '../platform/node-flags';
import { runSetupForMain, setUpInRunner } from '../runners/node/preload';

installLoader();
if (isRunnerParent()) {
  const { configOf } = require('./config-files') as typeof import('./config-files');
  const { handFilesToRunner } = require('../runners/node/test-files') as typeof import('../runners/node/test-files');
  const files = handFilesToRunner(configOf);
  if (runsTestsItself()) setUpInRunner();
  else (require('../runners/node/parent') as typeof import('../runners/node/parent')).coordinateTestRunner(files);
} else beforeMainFile(runSetupForMain);

function runsTestsItself(): boolean {
  return /test-isolation[= ]none/.test(nodeFlags()) && !process.execArgv.includes('--watch');
}
