// The host of a run's session fixtures. A coordinator starts it.
import { HostServer } from '../host/server';
import { installLoader } from '../loader/install';
import { ignoreWriteErrors, SignalWatch } from '../platform/signals';
import { Guard } from '../worker/guard';
import { becomeWorker } from '../worker/setup';

installLoader();
becomeWorker();
ignoreWriteErrors();

const server = new HostServer();
const guard = new Guard(() => [server]);
void new SignalWatch({ interrupt: (signal) => server.stop(`${signal} to the host`) });

// A fixture may have left a handle open.
void server.done.then(() => {
  guard.release();
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
});
