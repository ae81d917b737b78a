import { closeSync, existsSync, openSync, readSync } from 'node:fs';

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
