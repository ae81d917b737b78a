import type { Socket } from 'node:net';
import { configsOfProcess } from '../config/settings';
import { Channel } from '../ipc/channel';
import { channelToParent } from '../ipc/child';
import { markSetUp } from '../ipc/run-environment';
import { listen } from '../ipc/sockets';
import { packThrown, unpackThrown } from '../ipc/thrown';
import { interruptedBy } from '../model/errors';
import type { Failure, InstanceInfo, RunEvent } from '../model/events';
import type { Outcome } from '../model/request';
import { allSettled, NativePromise, within } from '../platform/promises';
import { setTimeout } from '../platform/timers';
import { failureRecord, fixtureRecord } from '../report/error-record';
import { failRun, printMessage } from '../report/for-runners';
import { recorder } from '../report/recorder';
import type { FailureRecord, ReportRecord } from '../report/records';
import { evidenceModule } from '../run/on-demand';
import { blameStray } from '../run/origin';
import { perform } from '../run/task';
import type { Guarded } from '../worker/guard';
import { startRecording } from '../worker/inputs/recording';
import { environmentOf } from '../worker/pipeline';
import { HostedInputs } from './hosted-inputs';
import { HostedSession, type WorkerChannel } from './hosted-session';
import {
  LEAVING_MS,
  type ControlMethods,
  type Finish,
  type HostMethods,
  type HostReports,
  type HostStart,
  type Local,
  type Opened,
  type OpenRequest,
  type WarmHostMethods,
} from './protocol';
import { warmMethods, WarmOptions } from './warm';

/** The host's process: it serves workers until its coordinator says so or dies, and then tears down. */
export class HostServer implements Guarded {
  /** Resolves when everything is down and whoever asked has been answered. */
  readonly done: Promise<void>;
  readonly #coordinator: Channel<HostReports>;
  readonly #connections = new Set<Channel<object>>();
  /** The workers, with their ids. */
  readonly #clients = new Map<WorkerChannel, number>();
  readonly #failures: FailureRecord[] = [];
  /** Lets go of the process while work is in flight, so that a wait which can never settle is noticed. */
  readonly #keepAlive = setInterval(() => {}, 2 ** 30);
  #inFlight = 0;
  #session: HostedSession | undefined;
  #warm: WarmOptions | undefined;
  #inputs: HostedInputs | undefined;
  #finished: Promise<FailureRecord[]> | undefined;
  /** Nobody is left to show what we send. */
  #onOurOwn = false;
  #announceDone!: () => void;

  constructor() {
    this.done = new NativePromise((resolve) => (this.#announceDone = resolve));
    this.#coordinator = channelToParent({
      start: (start) => this.#working(() => this.#start(start)),
      interrupt: (signal) => this.#interrupt(signal),
      finish: (finish) => this.#finish(finish),
    } satisfies ControlMethods);
    void this.#coordinator.closed.then(() => this.stop('the end of the runner'));
  }

  /** Tears down without having been asked to. */
  stop(cause: string): void {
    this.#onOurOwn = true;
    if (!this.#finished) this.#interrupt(cause);
    void this.#finish({});
  }

  readonly isRunning = true;

  get waitsBegun(): number {
    return this.#session?.variants.store.waits.begun ?? 0;
  }

  abandonWaits(error: unknown): boolean {
    return this.#session?.variants.store.waits.abandonAll(error) ?? false;
  }

  failRunning(error: unknown): void {
    if (this.#session) blameStray(error, [], this.#session.variants.store);
    else this.#failures.push(failureRecord({ phase: 'setup', error }));
  }

  liveInstances(): InstanceInfo[] {
    return this.#session?.variants.store.wideInstances.map(({ info }) => info) ?? [];
  }

  async #start({ configFile, flags, lane, isWarm, recordsInputs, ...access }: HostStart): Promise<void> {
    if (recordsInputs) this.#inputs = new HostedInputs(startRecording());
    markSetUp(configFile);
    const configs = configsOfProcess();
    configs.flags = flags;
    const settings = await configs.settingsOf(configFile);
    if (isWarm) this.#warm = new WarmOptions(settings.options);
    const record = recorder({ lane, needs: { instances: true }, send: (made) => this.#send(made) });
    const emit = (event: RunEvent): void => (event.type === 'failure' ? this.#fail(event.failure) : record(event));
    const session = new HostedSession(
      environmentOf({ ...settings, options: this.#warm?.options ?? settings.options }, emit),
    );
    this.#session = session;
    await new NativePromise((resolve, reject) => {
      listen(access, (socket) => this.#serve(socket, session))
        .on('listening', resolve)
        .on('error', reject);
    });
  }

  #serve(socket: Socket, session: HostedSession): void {
    let left = false;
    const forget = (): void => {
      const died: Outcome = { status: 'failed', error: new Error('A test process ended without tearing down.') };
      for (const variant of session.variants.all) if (variant.holders.delete(client) && !left) variant.record(died);
      this.#clients.delete(client);
      this.#connections.delete(client);
    };
    const open = async (request: OpenRequest): Promise<Opened | Local> => {
      const answer = await session.open(request, client);
      if ('local' in answer) return answer;
      const instance = session.variants.withId(answer.id).instance!;
      const inputs = this.#inputs?.ofSetUp(instance, request.reference.file);
      return { ...answer, inputs, optionsRead: this.#warm?.readBy(instance) };
    };
    const client: WorkerChannel = new Channel(socket, {
      ...(this.#warm && warmMethods(session, this.#warm, (work) => this.#working(work))),
      takeFailures: () => this.#failures.splice(0),
      join: (pid) => {
        this.#clients.set(client, pid);
        if (this.#finished) client.tell('end', 'the end of the run');
      },
      // It may have died while its fixture came up.
      open: (request) => this.#working(() => open(request)).finally(() => socket.destroyed && forget()),
      record: ({ id, status, error }) =>
        session.variants.all
          .find((variant) => variant.id === id)
          ?.record(status === 'failed' ? { status, error: unpackThrown(error) } : { status }),
      async evidence({ id, since }) {
        const { instance } = session.variants.withId(id);
        return perform(evidenceModule().evidenceOfAll([instance!], since, session.variants.store.environment));
      },
      inputsOf: async (ids) =>
        ids.map((id) => this.#inputs?.byNow(session.variants.all.find((variant) => variant.id === id)?.instance)),
      leave: () => void (left = true),
      finish: (finish) => this.#finish(finish),
    } satisfies HostMethods & Partial<WarmHostMethods> & Pick<ControlMethods, 'finish'>);
    this.#connections.add(client);
    void client.closed.then(forget);
  }

  async #working<T>(work: () => Promise<T>): Promise<T> {
    this.#inFlight++;
    this.#keepAlive.unref();
    try {
      return await work();
    } finally {
      if (--this.#inFlight === 0) this.#keepAlive.ref();
    }
  }

  #interrupt(cause: string): void {
    if (!this.#session) return;
    const reason = (this.#session.stoppedBy ??= interruptedBy(cause));
    for (const instance of this.#session.variants.store.wideInstances) instance.abort(reason);
  }

  #finish(finish: Finish): Promise<FailureRecord[]> {
    return (this.#finished ??= this.#tearDown(finish).then(() => {
      if (this.#onOurOwn) failRun(this.#failures);
      // A tick later the answers have been written, and closing sends them on their way.
      const closeAll = () => allSettled([this.#coordinator, ...this.#connections].map((channel) => channel.close()));
      setTimeout(() => void closeAll().then(this.#announceDone));
      return this.#failures;
    }));
  }

  async #tearDown({ patient, blockedPid, failed }: Finish): Promise<void> {
    if (!this.#session) return;
    const { variants } = this.#session;
    const clients = [...this.#clients].flatMap(([client, pid]) => (pid === blockedPid ? [] : client));
    if (!patient)
      for (const client of clients) client.tell('end', this.#onOurOwn ? 'the end of the runner' : 'the end of the run');
    await within(
      LEAVING_MS,
      clients.map(({ closed }) => closed),
    );

    this.#session.stoppedBy ??= interruptedBy('the end of the run');
    // A test of a process that never came here counts for the session too, though for none of its params.
    const error = new Error('A test of the run has failed.');
    if (failed)
      for (const variant of variants.all)
        if (!variant.isBuiltin && !variant.dependsOnParams) variant.record({ status: 'failed', error });
    await this.#working(async () => {
      await perform(variants.store.teardown.awaitLate());
      await perform(variants.store.teardown.endScopes(() => false));
      // A rejection that the last clean-up left unhandled is heard of only in a later turn.
      await new NativePromise((next) => setTimeout(next));
    });
  }

  #send(record: ReportRecord): void {
    if (this.#onOurOwn && 'text' in record) printMessage(record);
    else this.#coordinator.tell('report', record);
  }

  #fail(failure: Failure): void {
    this.#failures.push(failureRecord(failure));
    if (failure.phase !== 'body') return;
    const variant = this.#session!.variants.all.find(({ instance }) => instance?.info === failure.fixture);
    const uncaught = { error: packThrown(failure.error), fixture: failure.fixture && fixtureRecord(failure.fixture) };
    for (const client of this.#clients.keys()) if (variant?.holders.has(client)) client.tell('stray', uncaught);
  }
}
