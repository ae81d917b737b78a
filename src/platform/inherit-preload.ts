// Under `node --require` threads and forks inherit the preload. A process that was started otherwise has to pass it on.
import { syncBuiltinESMExports } from 'node:module';
import type { WorkerOptions } from 'node:worker_threads';
import { entryPath, loadingFlags, withoutFlags } from './node-flags';
import { realProcess } from './real-process';

const PRELOAD_FLAG = `--require=${entryPath('register')}`;

/** From now on, the threads and the forks that this process starts load TypeScript too. */
export function passPreloadOn(): void {
  if (realProcess.execArgv.includes(PRELOAD_FLAG)) return;
  realProcess.execArgv.push(PRELOAD_FLAG);
  // A thread inherits the flags that Node parsed at its start, whatever `process.execArgv` says now.
  const threads = require('node:worker_threads') as typeof import('node:worker_threads');
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [file, options]: [string, WorkerOptions?], target) {
      const start = (execArgv?: string[]): object =>
        Reflect.construct(Worker, [file, { ...options, execArgv }], target);
      if (options?.execArgv) return start(options.execArgv);
      const flags = loadingFlags(realProcess.execArgv);
      try {
        return start(flags);
      } catch (error) {
        // The message lists the flags that are for a whole process, and so apply already.
        const { code, message } = error as NodeJS.ErrnoException;
        if (code !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
        const refused = message.slice(message.indexOf(': ') + 2).split(', ');
        return start(withoutFlags(flags, (flag) => refused.includes(flag)));
      }
    },
  });
  syncBuiltinESMExports();
}
