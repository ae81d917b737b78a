// Run by a coordinator that has to block: it asks a host to finish, and prints the answer once the host is gone.
import { readFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import type { ControlMethods, Finish } from '../host/protocol';
import type { Access } from '../ipc/run-environment';
import { dial } from '../ipc/sockets';

async function finishHost({ failed, ...access }: Access & Finish): Promise<void> {
  const host = dial<ControlMethods>(access, {});
  const failures = await host.call('finish', { blockedPid: process.ppid, failed });
  host.keepAlive();
  await host.closed;
  process.stdout.write(serialize(failures));
}

finishHost(JSON.parse(readFileSync(0, 'utf8')) as Access).catch(() => (process.exitCode = 1));
