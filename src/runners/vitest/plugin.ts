// The half of the adapter for Vitest that lives in its main process.
import { dirname } from 'node:path';
import { failProcess } from '../../report/for-runners';
import { needsCompiling } from '../../loader/compile';
import { isPath } from '../../loader/find-file';
import { resolveImport } from '../../loader/resolve';
import { UsageError } from '../../model/errors';
import type { Run } from '../../worker/adapter';
import { compileForRunner } from '../compile';
import { openRun } from '../../coordinator/open-run';

interface Vitest {
  readonly config: { reporters: unknown[]; forceRerunTriggers: string[] };
  readonly state: { catchError(error: unknown, type: string): void };
}

const slashed = (path: string): string => path.replaceAll('\\', '/');
const startingWith = (path: string): RegExp => new RegExp(slashed(path).replace(/[$()*+.?[\]^{|}]/g, '\\$&'));

/** Each project of a run has a plugin, and all share the run. */
const configured = new WeakSet<object>();

/** `runner` is the file that gives Vitest its test runner. */
export function vitestPlugin(runner: string): { readonly name: string } {
  const plugin = {
    name: 'testjig',
    enforce: 'pre',
    config({ test }: { test?: { runner?: string } }, { mode }: { mode: string }) {
      if (test?.runner && test.runner !== runner) {
        const remedy = 'Remove test.runner, or give those tests a Vitest project of their own.';
        throw new UsageError(`testjig is Vitest's test runner, and the config names another: ${test.runner}`, {
          remedy,
        });
      }
      // Node loads testjig, even a linked one, so that the runner and the test files reach one registry.
      const deps = { external: [startingWith(`${dirname(dirname(__dirname))}/`)], inline: [startingWith(runner)] };
      return { test: { ...(mode !== 'benchmark' && { runner }), server: { deps } } };
    },
    /** For the `paths` of a tsconfig. */
    resolveId(specifier: string, importer: string | undefined) {
      const file = importer && !isPath(specifier) ? resolveImport(specifier, importer) : undefined;
      return file && slashed(file);
    },
    transform: (source: string, id: string) =>
      id.startsWith('\0') || !needsCompiling(id) ? undefined : compileForRunner(source, id, 'module'),
    configureVitest({ vitest }: { vitest: Vitest }) {
      if (configured.has(vitest.config)) return;
      configured.add(vitest.config);
      vitest.config.reporters.push(runForEachRound(vitest));
      vitest.config.forceRerunTriggers.push('**/testjig.config.*');
    },
  };
  return plugin;
}

function runForEachRound(vitest: Vitest): object {
  let run: Run | undefined;
  let filesLeft = 0;
  function close(fail: (error: Error) => void): Promise<void> | undefined {
    const open = run;
    run = undefined;
    return open?.close().catch(fail);
  }
  return {
    onTestRunStart(files: readonly unknown[]) {
      filesLeft = files.length;
      run = openRun();
      run.guard();
    },
    // After the last file, an error is still in time for the other reporters.
    onTestModuleEnd: () =>
      --filesLeft ? undefined : close((error) => vitest.state.catchError(error, 'Teardown Error')),
    onTestRunEnd: () => close(failProcess),
  };
}
