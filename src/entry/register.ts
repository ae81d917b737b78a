// The preload: `node --require testjig/register --test`.
import { installLoader } from '../loader/install';
import { isRunnerParent } from '../loader/runner-parent';
import { nodeFlags } from '../model/node-flags';
import { setUpBeforeMain, setUpInRunner } from '../process/setup';

installLoader();
if (isRunnerParent()) {
  const { configOf } = require('./config-files') as typeof import('./config-files');
  const { handFilesToRunner } = require('../loader/runner-files') as typeof import('../loader/runner-files');
  const files = handFilesToRunner(configOf);
  if (runsTestsItself()) setUpInRunner();
  else (require('../process/test-runner') as typeof import('../process/test-runner')).superviseTestRunner(files);
} else setUpBeforeMain();

function runsTestsItself(): boolean {
  return /test-isolation[= ]none/.test(nodeFlags()) && !process.execArgv.includes('--watch');
}
