import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { NativePromise, toPromise } from '../../platform/promises';
import { platform } from '../../platform/real-process';
import { GRACE_MS } from './group';

export interface Watchdog {
  watch(group: number): void;
  /** Ends the watchdog and leaves the group alone. */
  dismiss(): Promise<void>;
}

// A shell, because a second Node for each child would cost tens of milliseconds and megabytes.
// The second `read` returns when the pipe closes, which it does however this process ends.
const SCRIPT = `
read -r group || exit 0
read -r _
kill "-$1" "-$group" || exit 0
tenths=$2
while [ "$tenths" -gt 0 ]; do
  sleep 0.1
  kill -0 "-$group" || exit 0
  tenths=$((tenths - 1))
done
kill -9 "-$group"`;

/** Starts a process that outlives this one just long enough to give a group `signal`, and then SIGKILL. */
export function startWatchdog(signal: number): Watchdog {
  if (platform === 'win32') return { watch() {}, dismiss: () => toPromise() };
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'testjig-watchdog', String(signal), String(GRACE_MS / 100)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    cwd: '/',
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
  });
  const ended = new NativePromise<void>((resolve) => {
    shell.once('exit', () => resolve());
    shell.on('error', (error) => {
      process.emitWarning(`A spawned process would outlive a killed run: its watchdog failed (${error.message}).`);
      resolve();
    });
  });
  // There is no pipe when the system is out of descriptors.
  const pipe = shell.stdin as Socket | undefined;
  pipe?.on('error', () => {}).unref();
  shell.unref();
  return {
    watch: (group) => void pipe?.write(`${group}\n`),
    dismiss() {
      shell.ref();
      if (shell.pid !== undefined) shell.kill('SIGKILL');
      return ended;
    },
  };
}
