// Tells of each child process and thread that is started. Node's diagnostics channels leave out the synchronous
// functions, so those are wrapped.
import { subscribe } from 'node:diagnostics_channel';
import { syncBuiltinESMExports } from 'node:module';

/** `onStart` is called on the stack of whoever starts one. */
export function watchProcessStarts(onStart: () => void): void {
  const functions = require('node:child_process') as Record<string, (...args: unknown[]) => unknown>;
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
    functions[name] = new Proxy(functions[name]!, {
      apply(original, self, args) {
        onStart();
        return Reflect.apply(original, self, args);
      },
    });
  }
  syncBuiltinESMExports();
  for (const channel of ['child_process', 'worker_threads']) subscribe(channel, () => onStart());
}
