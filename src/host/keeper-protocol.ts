// What a run asks of a keeper. Its coordinator borrows, and so does each of its workers that needs a warm fixture.
import type { Channel } from '../ipc/channel';
import type { Access } from '../ipc/run-environment';
import { dial } from '../ipc/sockets';
import { OWN_VERSION } from '../loader/cache';
import { startedIn } from '../platform/real-process';
import type { Life } from '../report/lives';
import type { FailureRecord } from '../report/records';
import type { HostName } from '../worker/link';
import type { ClientMethods, HostReports, OptionValues, WarmHostMethods } from './protocol';

/** The first to borrow for a run says what its set-ups run in, and is sent what they report. */
export interface Borrower {
  /** The same for all processes of a run, or of one round of a watching runner. */
  readonly loanId: string;
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** An editor may have another Node than the keeper's terminal, with other flags and other builds of addons. */
  readonly execPath: string;
  readonly execArgv: readonly string[];
  /** Of testjig, which may have been upgraded since the keeper started. */
  readonly version: string;
}

/** The project that a worker asks for. */
export interface BorrowingProject extends HostName {
  readonly root: string;
  readonly unwatched: readonly string[];
  readonly options: OptionValues;
}

export interface KeeperMethods extends Pick<
  WarmHostMethods,
  'join' | 'open' | 'record' | 'evidence' | 'inputsOf' | 'abortSetUps'
> {
  /** False while another run has the fixtures, and for another version of testjig. */
  borrow(borrower: Borrower & { readonly project?: BorrowingProject }): Promise<boolean>;
  /** Of the instances that are up, each with how long its set-up took. */
  lives(): Life[];
  /** The run needs this instance alive, and not a copy, so it sets up its own. */
  giveUp(id: number): Promise<void>;
  /** After the last of a run has left, what is not kept goes down. Gives what has failed outside any test. */
  leave(): Promise<FailureRecord[]>;
}

/** Gives nothing when the keeper is gone, or lends to another run. */
export async function borrow(
  keeper: Access,
  request: Pick<Parameters<KeeperMethods['borrow']>[0], 'loanId' | 'project'>,
  ours: HostReports & Partial<ClientMethods> & Pick<ClientMethods, 'end'>,
): Promise<Channel<KeeperMethods> | undefined> {
  const channel = dial<KeeperMethods>(keeper, ours);
  const { env, execPath, execArgv } = process;
  const borrower = {
    ...request,
    cwd: startedIn,
    env: { ...env },
    execPath,
    execArgv: [...execArgv],
    version: OWN_VERSION,
  };
  if (await channel.call('borrow', borrower).catch(() => false)) return channel;
  await channel.close();
  return undefined;
}

/** A keeper that has died has said so to the tests that needed it. */
export async function giveBack(channel: Channel<KeeperMethods>): Promise<FailureRecord[]> {
  const failures = await channel.call('leave', undefined).catch(() => []);
  await channel.close();
  return failures;
}

/** None, when the keeper is gone. */
export async function livesIn(keeper: Access): Promise<Life[]> {
  const channel = dial<KeeperMethods>(keeper, {});
  const lives = await channel.call('lives', undefined).catch(() => []);
  await channel.close();
  return lives;
}

/** A record may outlive its keeper, as after a power cut. */
export async function isAlive(keeper: Access): Promise<boolean> {
  const channel = dial<KeeperMethods>(keeper, {});
  const answered = await channel.call('join', process.pid).then(
    () => true,
    () => false,
  );
  await channel.close();
  return answered;
}
