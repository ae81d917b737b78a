import { startKeeper } from '../coordinator/keeper/start';
import { UsageError } from '../model/errors';
import { startedIn } from '../platform/real-process';
import { SignalWatch } from '../platform/signals';
import { EXIT, exitWith, writeError } from './exit';

/** `--keep`: holds the project's warm fixtures for other runs, until a signal comes. Gives the exit code. */
export async function keep(): Promise<number> {
  const starting = startKeeper(startedIn);
  async function giveUp(): Promise<void> {
    writeError(`\n${(await (await starting)?.abandon()) ?? ''}`);
    exitWith(EXIT.interrupted);
  }
  const signalled = new Promise<true>((resolve) => void new SignalWatch({ interrupt: () => resolve(true), giveUp }));
  const keeper = await starting;
  if (!keeper) {
    throw new UsageError('This project has a keeper already: a testjig --keep or --watch is running.', {
      remedy: 'Runs borrow from that one. To have a new one, end it first.',
    });
  }
  process.stdout.write('Keeping warm fixtures. Runs of this project borrow them until Ctrl-C.\n');
  const wasSignalled = await Promise.race([signalled, keeper.ended.then(() => false)]);
  await keeper.close();
  return wasSignalled ? EXIT.interrupted : EXIT.failed;
}
