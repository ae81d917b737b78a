// Run by a supervisor that has to block: it asks a host to finish, and prints the answer once the host is gone.
import { readFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import { Channel } from '../ipc/channel';
import type { ControlMethods, Finish } from '../host/protocol';
import type { Access } from '../ipc/run-environment';
import { dial } from '../ipc/sockets';

async function finishHost({ address, secret, failed }: Access & Finish): Promise<void> {
  const socket = dial(address, secret);
  const host = new Channel<ControlMethods>(socket, {});
  const failures = await host.call('finish', { blockedPid: process.ppid, failed });
  socket.ref();
  await host.closed;
  process.stdout.write(serialize(failures));
}

finishHost(JSON.parse(readFileSync(0, 'utf8')) as Access).catch(() => (process.exitCode = 1));
