import { saveOwnBytecode } from '../loader/own-modules';
import { ignoreWriteErrors, SignalWatch } from '../platform/signals';
import { Guard } from '../worker/guard';
import { becomeWorker } from '../worker/setup';
import { HostServer } from './server';

/** Makes this process a host, which exits when its fixtures are down. */
export function serveAsHost(): void {
  becomeWorker();
  ignoreWriteErrors();
  const server = new HostServer();
  const guard = new Guard(() => [server]);
  void new SignalWatch({ interrupt: (signal) => server.stop(`${signal} to the host`) });

  // A fixture may have left a handle open.
  void server.done.then(() => {
    guard.release();
    saveOwnBytecode();
    process.stdout.write('', () => process.stderr.write('', () => process.exit()));
  });
}
