import { spawn } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where the sockets of one run are. */
export interface SocketFolder {
  addressOf(name: string): string;
  remove(): void;
}

/** The path of a socket holds 103 bytes on macOS, and ours add up to 32 to the folder's. */
const MAX_BASE_BYTES = 70;

/** A new directory that only this user can enter. On Windows, a prefix for named pipes, which leave nothing. */
export function makeSocketFolder(): SocketFolder {
  const name = `testjig-${randomHex(8)}`;
  if (process.platform === 'win32') return { addressOf: (socket) => `\\\\.\\pipe\\${name}-${socket}`, remove() {} };

  const base = resolve(tmpdir());
  try {
    if (Buffer.byteLength(base) <= MAX_BASE_BYTES) return makeDirectory(join(base, name));
  } catch {
    // TMPDIR may be missing or read-only.
  }
  return makeDirectory(join('/tmp', name));
}

function makeDirectory(path: string): SocketFolder {
  // A SIGKILL gives us no turn to remove it. This shell sleeps on a pipe from us, which closes however we end.
  const sweeper = spawn('/bin/sh', ['-c', 'read _; rm -rf -- "$0"', path], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  sweeper.on('error', () => {}).unref();
  try {
    mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    sweeper.kill('SIGKILL');
    throw error;
  }
  return {
    addressOf: (socket) => join(path, socket),
    remove() {
      rmSync(path, { recursive: true, force: true });
      sweeper.kill('SIGKILL');
    },
  };
}

const DEVICE = '/dev/urandom';

/** Hex digits that nobody can guess. Loading node:crypto for them would cost every run several milliseconds. */
export function randomHex(bytes: number): string {
  if (process.platform === 'win32' || !existsSync(DEVICE))
    return (require('node:crypto') as typeof import('node:crypto')).randomBytes(bytes).toString('hex');
  const buffer = Buffer.alloc(bytes);
  const device = openSync(DEVICE, 'r');
  readSync(device, buffer);
  closeSync(device);
  return buffer.toString('hex');
}
