import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { platform } from '../../platform/real-process';

// `read` returns when a signal has been trapped, with a line when the command has heard one, and when the pipe closes,
// which it does however the command ends. The count is in tenths of a second, so that no long `sleep` is left behind.
const SCRIPT = `
message=$1 command=$2 presses=0 signals=0 ended= heard= timer=
trap 'presses=$((presses + 1)) signals=$((signals + 1))' INT
trap 'ended=1 signals=$((signals + 1))' TERM HUP
cancel() {
  [ -z "$timer" ] || kill -9 "$timer" 2>&-
  timer=
}
count() {
  cancel
  (
    trap '' INT TERM HUP PIPE
    left=$1
    while [ "$left" -gt 0 ]; do sleep 0.1 2>&-; left=$((left - 1)); done
    printf '\\n%s\\n' "$message" >&2
    kill -9 "$command"
  ) &
  timer=$!
}
while [ "$presses" -lt 2 ]; do
  before=$signals
  if [ -n "$ended" ] && [ -z "$heard$timer" ]; then count 100
  elif read -r _; then heard=1; cancel
  elif [ "$before" = "$signals" ]; then cancel; exit
  fi
done
trap '' INT TERM HUP
count 20
while read -r _; do :; done
cancel`;

export const STUCK =
  'A test or a fixture is stuck in synchronous code, so testjig was killed. Its fixtures are not torn down.';

/**
 * While tests run in the command's own process, an endless loop keeps it from seeing any signal. So a shell in its
 * process group gets them too. It kills the command when that has not ended soon after a second Ctrl-C, or has not
 * heard a SIGTERM or a SIGHUP in 10 s. Gives the function that tells the shell that a signal was heard.
 */
export function endWhenStuck(): () => void {
  if (platform === 'win32') return () => {};
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'testjig-watchdog', STUCK, String(process.pid)], {
    cwd: '/',
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  shell.on('error', () => {}).unref();
  // There is no pipe when the system is out of descriptors.
  const pipe = (shell.stdin as Socket | undefined)?.on('error', () => {}).unref();
  // Taken now, because a test may mock it.
  const write = pipe?.write.bind(pipe);
  return () => void write?.('\n');
}
