import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { platform } from '../../platform/real-process';

// `read` returns when a signal has been trapped, and when the pipe closes, which it does however the command ends.
const SCRIPT = `
presses=0
trap 'presses=$((presses + 1))' INT
trap '' TERM HUP
while [ "$presses" -lt 2 ]; do
  before=$presses
  read -r _
  [ "$before" = "$presses" ] && exit
done
trap '' INT
(sleep 2 2>&-; printf '\\n%s\\n' "$1" >&2; kill -9 "$2") &
read -r _
kill -9 $! 2>&-`;

const MESSAGE =
  'A test or a fixture is stuck in synchronous code, so testjig was killed. Its fixtures are not torn down.';

/**
 * While tests run in the command's own process, an endless loop keeps it from seeing any signal. So a shell in its
 * process group counts the Ctrl-Cs too, and kills the command when that has not ended soon after the second.
 */
export function endWhenStuck(): void {
  if (platform === 'win32') return;
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'testjig-watchdog', MESSAGE, String(process.pid)], {
    cwd: '/',
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  shell.on('error', () => {}).unref();
  (shell.stdin as Socket | undefined)?.unref();
}
