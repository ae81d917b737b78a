import { projectRootAround } from '../../discover/project-files';
import { OwnChild } from '../../ipc/child';
import { describeLeft, errorOfRecords } from '../../report/for-runners';
import type { KeeperControl } from './server';

/** It holds little and lives for days, over which V8 would let the space for new objects grow by tens of megabytes. */
const FLAGS = ['--max-semi-space-size=1'];

/** A keeper, as the command in the foreground sees it. */
export interface Keeper {
  /** Resolves, to how it ended, when its process is gone. */
  readonly ended: Promise<string>;
  /** Tears every warm fixture down, prints what went wrong, and says whether all went well. */
  close(): Promise<boolean>;
  /** After a second Ctrl-C: gives the lines that name what will not be torn down. */
  abandon(): Promise<string>;
}

/**
 * Starts keeping the warm fixtures of the project around `folder`. Gives nothing when another keeper does.
 * Each run of the command has it take down what is no longer declared.
 */
export async function startKeeper(folder: string): Promise<Keeper | undefined> {
  const root = projectRootAround(folder);
  // Detached, so that it is left to tear down in the right order when this process or its group is killed.
  const child = new OwnChild<KeeperControl>('keeper', { flags: FLAGS, output: [2, 2], detached: true }, {});
  const ended = child.ended();
  if (!(await child.channel.call('start', root))) return void (await ended);
  return {
    ended,
    async close() {
      const failures = await child.channel.call('finish', undefined).catch(() => undefined);
      const how = await ended;
      if (failures?.length === 0) return true;
      process.stderr.write(`${failures ? errorOfRecords(failures).message : `The keeper died (${how}).`}\n`);
      return false;
    },
    async abandon() {
      const [left] = await Promise.all([child.channel.call('abandon', undefined).catch(() => []), child.endSoon()]);
      return describeLeft(left);
    },
  };
}
