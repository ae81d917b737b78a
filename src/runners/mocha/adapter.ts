// The adapter for Mocha. Its plugins cannot add tests after a file has loaded, so this wraps methods of `Mocha`.
import { resolve } from 'node:path';
import { formatOf, importFile } from '../../platform/files';
import { LINGER_MS, setTimeout } from '../../platform/timers';
import { connectHost } from '../../host/connect';
import { failProcess } from '../../report/for-runners';
import { Session } from '../../worker/session';
import { addGroup } from './suites';
import type { Mocha, MochaClass, Runner } from './types';
import { openRun } from '../../coordinator/open-run';

const DEFAULT_EXTENSIONS = 'js,cjs,mjs';
/** Mocha finds these by the extensions that we add, and they hold no code to run. */
const DECLARATIONS = /\.d\.[cm]?ts$/;

/** Mocha itself tries `require` first, which on Node 20 would make a second copy of an ES module's imports. */
const load = (file: string): unknown => (formatOf(file) === 'module' ? importFile(file) : require(file));

export function adaptMocha(MochaClass: MochaClass): void {
  const { prototype } = MochaClass;
  const { run, ui } = prototype;
  const sessions = new WeakMap<Mocha, Session>();

  // The constructor calls this, and the command looks for files afterwards, by that same list.
  prototype.ui = function (name) {
    const { extension } = this.options;
    if (String(extension) === DEFAULT_EXTENSIONS) extension.push('ts', 'cts', 'mts');
    return ui.call(this, name);
  };

  prototype.loadFilesAsync = async function () {
    // Under --watch, each round has to load the config again.
    const loadModule = this.isWorker ? load : (file: string) => load(file);
    const session = new Session({ runsSuites: true, loadModule, connectHost, runsNoTests: this.options.dryRun });
    const files = this.files.filter((file) => !DECLARATIONS.test(file)).map((file) => resolve(file));
    this.lazyLoadFiles(true);
    try {
      for (const file of files) await session.prepare(file);
      for (const file of files) {
        this.suite.emit('pre-require', globalThis, file, this);
        const exports = (await load(file)) as { default?: unknown } | undefined;
        this.suite.emit('require', exports?.default ?? exports, file, this);
        this.suite.emit('post-require', globalThis, file, this);
      }
      for (const group of await session.plan(files)) addGroup(MochaClass, this.suite, group);
    } catch (error) {
      // The config's `setup` may have fixtures up.
      await session.close().catch(failProcess);
      throw error;
    }
    sessions.set(this, session);
  };

  prototype.run = function (done) {
    const session = sessions.get(this);
    if (session) return inSession(session, this, done);
    // A process cannot load an ES module twice, so each round gets a worker.
    if (this.options.watch && this.files.some((file) => formatOf(file) === 'module')) {
      if (!this.options.parallel) this.options.jobs = 1;
      this.parallelMode(true);
    }
    if (this._runnerClass !== MochaClass.Runner) return withWorkers(this, done);

    // --watch does not wait for files to load, and only ever aborts what it is given.
    let runner: Runner | undefined;
    this.loadFilesAsync().then(
      () => (runner = this.run(done)),
      (error: unknown) => {
        console.error(error);
        done?.(1);
      },
    );
    return { abort: () => runner?.abort() } as Runner;
  };

  function inSession(session: Session, mocha: Mocha, done: Parameters<Mocha['run']>[0]): Runner {
    const runner = run.call(mocha, (failures) => {
      done?.(failures);
      const staysOn = mocha.isWorker || mocha.options.watch;
      if (session.hasAbandoned && !staysOn) setTimeout(() => process.exit(), LINGER_MS).unref();
    });
    // Not a root hook, which a name filter or another hook's error would cancel.
    const { runSuite } = runner;
    runner.runSuite = (suite, next) => {
      if (suite !== mocha.suite) return runSuite.call(runner, suite, next);
      session.guard();
      runSuite.call(runner, suite, () => void session.close().catch(failing(runner)).then(next));
    };
    return runner;
  }

  function withWorkers(mocha: Mocha, done: Parameters<Mocha['run']>[0]): Runner {
    const whole = openRun();
    whole.guard();
    mocha._runnerClass = class extends mocha._runnerClass {
      /** Reporters sum up at `end`, so it waits for the teardown of the session fixtures. */
      override emit(event: string, ...args: unknown[]): boolean {
        return event === 'end' || super.emit(event, ...args);
      }

      override run(finish: (failures: number) => void, options: unknown): unknown {
        const end = (): void => {
          super.emit('end');
          finish(this.failures);
        };
        return super.run(() => void whole.close().catch(failing(this)).then(end), options);
      }
    };
    return run.call(mocha, done);
  }

  function failing(runner: Runner): (error: unknown) => void {
    const test = Object.assign(new MochaClass.Test('testjig: teardown', () => {}), { parent: runner.suite });
    return (error) => {
      runner.fail(test, error);
      runner.emit('test end', test);
    };
  }
}
