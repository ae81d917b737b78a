import { spawnSync, type ChildProcess } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { tryTo } from '../../model/errors';
import { withRealFs } from '../../platform/real-fs';
import { kill, platform } from '../../platform/real-process';
import { setTimeout } from '../../platform/timers';

/** How long a group has between its signal and SIGKILL. */
export const GRACE_MS = 5000;

/** A child and all that it started. */
export interface ProcessGroup {
  signal(signal: number): void;
  hasEnded(): boolean;
}

/** `onEnd` is called soon after the last member has ended. From then on, the group's id may be somebody else's. */
export function groupOf(leader: ChildProcess, onEnd: () => void): ProcessGroup {
  const id = leader.pid!;
  let leaderExited = false;
  let ended = false;
  const hasEnded = (): boolean => (ended ||= leaderExited && !hasMembers(id));
  leader.once('exit', function check() {
    leaderExited = true;
    if (hasEnded()) onEnd();
    else setTimeout(check, 1000).unref();
  });
  return { hasEnded, signal: (signal) => void (hasEnded() || send(id, signal)) };
}

function send(id: number, signal: number): boolean {
  if (platform === 'win32') return spawnSync('taskkill', ['/pid', String(id), '/t', '/f']).status === 0;
  try {
    return kill(-id, signal);
  } catch {
    return false;
  }
}

function hasMembers(id: number): boolean {
  if (platform === 'win32' || !send(id, 0)) return false;
  return platform !== 'linux' || !withRealFs(() => hasOnlyZombies(id));
}

/** In a container whose first process reaps no orphans, a dead grandchild stays in its group for ever. */
function hasOnlyZombies(id: number): boolean {
  // A process may end while it is read, and /proc may be missing.
  const members = (tryTo(() => readdirSync('/proc')) ?? [])
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => tryTo(() => statusFields(pid)) ?? [])
    .filter((fields) => Number(fields[GROUP]) === id);
  return members.length > 0 && members.every((fields) => fields[STATE] === 'Z' && Number(fields[THREADS]) <= 1);
}

const [STATE, GROUP, THREADS] = [0, 2, 17];

/** The fields of proc(5)'s `stat` that follow the command's name. */
function statusFields(pid: string): string[] {
  const line = readFileSync(`/proc/${pid}/stat`, 'utf8');
  return line.slice(line.lastIndexOf(')') + 2).split(' ');
}
