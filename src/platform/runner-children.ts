// No runner tells of the processes that it starts, or lets a plugin keep their end from it.
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';

/** Tells of each process that this one starts. Gives the function that stops listening. */
export function listenForChildren(listener: (child: ChildProcess) => void): () => void {
  // The channel speaks while the child is being constructed.
  const onMessage = (message: unknown): void =>
    process.nextTick(listener, (message as { process: ChildProcess }).process);
  subscribe('child_process', onMessage);
  return () => void unsubscribe('child_process', onMessage);
}

/**
 * Calls `prepare` before each process that node:test starts for a test file, and adds the variables that it gives to
 * that process's. By the time that the channel speaks, Node has copied ours.
 */
export function beforeTestProcesses(prepare: (child: ChildProcess) => NodeJS.ProcessEnv): void {
  subscribe('child_process', (message) => {
    const child = (message as { process: ChildProcess & { spawn(options: { envPairs?: string[] }): unknown } }).process;
    const { spawn } = child;
    child.spawn = (options) => {
      if (!options.envPairs?.includes('NODE_TEST_CONTEXT=child-v8')) return spawn.call(child, options);
      const added = Object.entries(prepare(child));
      const kept = options.envPairs.filter((pair) => !added.some(([name]) => pair.startsWith(`${name}=`)));
      const envPairs = [...kept, ...added.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`))];
      return spawn.call(child, { ...options, envPairs });
    };
  });
}

/** A child that its runner has `unref`ed runs no tests: it is a helper, such as Vitest's watchdog. */
export function isWaitedFor(child: ChildProcess): boolean {
  return (child as { _handle?: { hasRef?(): boolean } })._handle?.hasRef?.() ?? true;
}

/** From now on the runner never learns that the child has ended, and so starts no other file. */
export function hideFromRunner(child: ChildProcess): void {
  for (const event of ['message', 'exit', 'close', 'disconnect', 'error']) child.removeAllListeners(event);
  child.on('error', () => {});
  if (child.channel) return;
  // A child of node:test reports on stdout.
  child.stdout?.removeAllListeners('data').resume();
  child.stderr?.removeAllListeners('data').on('data', (chunk: Buffer) => process.stderr.write(chunk));
}

/** Keeps the child's exit from the runner. Gives the function that tells it. */
export function holdExit(child: ChildProcess): () => void {
  const listeners = child.rawListeners('exit');
  child.removeAllListeners('exit');
  return () => listeners.forEach((listener) => listener.call(child, child.exitCode, child.signalCode));
}
