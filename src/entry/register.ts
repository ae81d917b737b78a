// The preload: `node --require testjig/register --test`.
import { hideArgs } from '../config/environment';
import { variablesOfRun } from '../ipc/run-environment';
import { exportsOfFirstCopy } from '../loader/copies';
import { installLoader } from '../loader/install';
import { lazy } from '../platform/lazy';
import { beforeMainFile } from '../platform/main-file';
import { hasNodeFlag, isRunnerParent, isRunnersChild, nodeFlags } from '../platform/node-flags';
import { beforeTestProcesses } from '../platform/runner-children';
import { runSetupForMain, setUpInRunner } from '../runners/node/preload';

const parent = lazy(() => ({
  ...(require('../runners/node/test-files') as typeof import('../runners/node/test-files')),
  ...(require('../runners/node/parent') as typeof import('../runners/node/parent')),
}));

if (!exportsOfFirstCopy('register')) preload();

function preload(): void {
  installLoader();
  if (isRunnerParent()) {
    const files = parent().handFilesToRunner();
    if (!/test-isolation[= ]none/.test(nodeFlags()) || hasNodeFlag('--watch'))
      return parent().coordinateTestRunner(files);
    hideArgs();
    return setUpInRunner();
  }
  beforeMainFile(runSetupForMain);
  if (isRunnersChild) return hideArgs();
  // Inside another run, such as the command's, a `run()` gets no coordinator of its own.
  if (process.env.TESTJIG_RUN_ID) return;
  const onStart = lazy(() => parent().coordinateRuns());
  beforeTestProcesses((child) => {
    process.nextTick(onStart(), child);
    return variablesOfRun();
  });
}
