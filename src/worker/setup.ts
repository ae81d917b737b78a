// The config's `setup`, which has to be done before the first test file of a process loads.
import { dirname, sep } from 'node:path';
import { findConfigFile } from '../config/find-config';
import { beginRun, inheritsSetup } from '../ipc/run-environment';
import { nodeFlags } from '../platform/node-flags';
import type { Settings } from '../model/settings';
import { andThen, entryOf, isThenable, type MaybePromise } from '../model/values';

const done = new WeakMap<Settings, { result: MaybePromise<void> }>();

/** Calls the config's `setup`, once for this process. A runner's adapter awaits it before it loads a test file. */
export function runSetup(settings: Settings): MaybePromise<void> {
  const { setup, options, configFile } = settings;
  if (!setup) return;
  const run = (): MaybePromise<void> => {
    process.env.TESTJIG_SET_UP = configFile;
    const { linkToRun } = require('./link') as typeof import('./link');
    return andThen(linkToRun().worker(), (worker) => {
      const result = setup({ options, worker });
      return isThenable(result) ? mustSettle(result) : undefined;
    });
  };
  return entryOf(done, settings, () => ({ result: run() })).result;
}

/** `runSetup` for the file that Node is about to run. A tool that it runs, ours included, is no test file. */
export function runSetupForMain(): MaybePromise<void> {
  const main = process.argv[1];
  const configFile = main && findConfigFile(main);
  if (!configFile || inheritsSetup(configFile)) return;
  if (main.startsWith(dirname(__dirname) + sep) || /[\\/]node_modules[\\/]/.test(main)) return;
  const { loadSettings } = require('../config/settings') as typeof import('../config/settings');
  try {
    const result = andThen(loadSettings(main), runSetup);
    return result instanceof Promise ? result.catch(exitOnWrongUsage) : result;
  } catch (error) {
    exitOnWrongUsage(error);
  }
}

/** Left uncaught, the message about a missing option would be buried in Node's account of a crash. */
function exitOnWrongUsage(error: unknown): never {
  const { UsageError } = require('../model/errors') as typeof import('../model/errors');
  if (!(error instanceof UsageError)) throw error;
  process.stderr.write(`${error.message}\n`);
  process.exit(4);
}

/** From a `--require` preload: holds the main file back until `setup` is done. */
export function setUpBeforeMain(): void {
  const Module = require('node:module') as { runMain(...args: unknown[]): void };
  const { runMain } = Module;
  Module.runMain = (...args) => void andThen(runSetupForMain(), () => runMain.apply(Module, args));
}

/** With `--test-isolation=none` there is no main file to hold back. Node waits only for what `--import` names. */
export function setUpInRunner(): void {
  beginRun();
  if (!(runSetupForMain() instanceof Promise)) return;
  if (/--import[= ]\S*testjig/.test(nodeFlags())) return;
  const { UsageError } = require('../model/errors') as typeof import('../model/errors');
  throw new UsageError(
    'The config or its setup() is async, and with --test-isolation=none Node would not wait for it.',
    {
      remedy: 'Add --import testjig/register, or run testjig.',
    },
  );
}

/** Node exits with 0 when all that is left is a promise, and the file would pass without having run. */
async function mustSettle(result: PromiseLike<unknown>): Promise<void> {
  const complain = (code: number): void => {
    process.stderr.write("The process ended while the config's setup() was running, so no test has run.\n");
    process.exitCode = code || 1;
  };
  process.on('exit', complain);
  try {
    await result;
  } finally {
    process.off('exit', complain);
  }
}
