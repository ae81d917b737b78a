// Under node:test nothing of ours is asked to load a file, so the preload runs the config's `setup` before Node does.
import { findConfigFile } from '../../config/find-config';
import { beginRun, inheritsSetup } from '../../ipc/run-environment';
import type { MaybePromise } from '../../model/values';
import { isInPackage } from '../../platform/files';
import { lazy } from '../../platform/lazy';
import { entryPath, nodeFlags } from '../../platform/node-flags';

const setups = lazy(() => require('../../worker/setup') as typeof import('../../worker/setup'));

/** For the file that Node is about to run. A tool that it runs, ours included, is no test file. */
export function runSetupForMain(): MaybePromise<void> {
  const main = process.argv[1];
  const configFile = main && findConfigFile(main);
  if (!configFile || inheritsSetup(configFile)) return;
  const isTool = main.startsWith(entryPath('').slice(0, -'.js'.length)) || isInPackage(main);
  if (!isTool) return setups().runSetupOrExit(main);
}

/** With `--test-isolation=none` there is no main file to hold back. Node waits only for what `--import` names. */
export function setUpInRunner(): void {
  beginRun();
  if (runSetupForMain() && !/--import[= ]\S*testjig/.test(nodeFlags())) throw setups().cannotAwaitSetup();
}
