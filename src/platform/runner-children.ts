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
