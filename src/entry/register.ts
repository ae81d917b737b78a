// The preload: `node --require testjig/register --test`.
import { installLoader } from '../loader/install';
import { isRunnerParent } from '../platform/node-flags';
import { nodeFlags } from '../platform/node-flags';
import { setUpBeforeMain, setUpInRunner } from '../worker/setup';

installLoader();
if (isRunnerParent()) {
  const { configOf } = require('./config-files') as typeof import('./config-files');
  const { handFilesToRunner } = require('../runners/node/test-files') as typeof import('../runners/node/test-files');
  const files = handFilesToRunner(configOf);
  if (runsTestsItself()) setUpInRunner();
  else (require('../runners/node/parent') as typeof import('../runners/node/parent')).superviseTestRunner(files);
} else setUpBeforeMain();

function runsTestsItself(): boolean {
  return /test-isolation[= ]none/.test(nodeFlags()) && !process.execArgv.includes('--watch');
}
