// The keeper of a project's warm fixtures. `testjig --keep` or `--watch` starts it.
import { KeeperServer } from '../coordinator/keeper/server';
import { ignoreWriteErrors, SignalWatch } from '../platform/signals';

ignoreWriteErrors();
const server = new KeeperServer();
void new SignalWatch({ interrupt: (signal) => server.stop(`${signal} to the keeper`) });
void server.done.then(() => process.stderr.write('', () => process.exit()));
