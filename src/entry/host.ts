// The host of a run's session fixtures. A supervisor starts it, with a pipe to itself as descriptor 3.
import { Socket } from 'node:net';
import { claimTests } from '../declare/registry';
import { HostServer } from '../host/server';
import { installLoader } from '../loader/install';
import { guardProcess } from '../worker/guard';
import { ignoreWriteErrors, SIGNALS } from '../platform/signals';

installLoader();
claimTests();
ignoreWriteErrors();

const server = new HostServer(new Socket({ fd: 3 }), (...args) =>
  (require('../worker/spawn/spawn') as typeof import('../worker/spawn/spawn')).spawnInGroup(...args),
);
const release = guardProcess({ engines: () => [server] });
for (const signal of SIGNALS) process.on(signal, () => server.stop(`${signal} to the host`));

// A fixture may have left a handle open.
void server.done.then(() => {
  release();
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
});
