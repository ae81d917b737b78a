import type { Channel } from '../ipc/channel';
import { runId, type Access } from '../ipc/run-environment';
import type { Case } from '../model/case';
import { describeFixture } from '../model/failure';
import type { Definition } from '../model/suite';
import type { MaybePromise } from '../model/values';
import type { ReportRecord } from '../report/records';
import type { Host, Hosted, HostRequest } from '../run/host';
import { linkToRun } from '../worker/link';
import type { Pipeline } from '../worker/pipeline';
import { HostClient, hostNameOf } from './client';
import { HostedInstance } from './hosted-instance';
import { borrow, giveBack, type KeeperMethods } from './keeper-protocol';
import type { ClientMethods } from './protocol';

/** Sends warm fixtures to the keeper while that lends to this run, and whatever else can be shared to the run's host. */
export class KeeperClient implements Host {
  readonly #keeper: HostClient;
  readonly #notKept = new Set<Definition>();
  #channel: Channel<KeeperMethods> | undefined;
  #isRefused = false;
  #isLeaving = false;

  constructor(
    private readonly access: Access,
    private readonly host: Host | undefined,
    private readonly pipeline: Pipeline,
    private readonly onRecord: (record: ReportRecord) => void,
  ) {
    this.#keeper = new HostClient(pipeline, {
      name: 'The keeper of the warm fixtures',
      connect: (ours) => this.#borrow(ours),
      leave: async () => {
        this.#isLeaving = true;
        for (const failure of await giveBack(this.#channel!)) onRecord({ type: 'failure', failure });
      },
      warn: (text) => this.#warn(text),
      onFallBack: (definition, why) => why && this.#warn(notKept(definition, why)),
    });
  }

  accepts(definition: Definition, testCase: Case): boolean {
    if (!this.#goesToKeeper(definition)) return this.host?.accepts(definition, testCase) ?? false;
    if (this.#keeper.canName(definition, testCase)) return this.#keeper.accepts(definition, testCase);
    this.#keepInRun(definition, 'it is declared in a test file');
    return false;
  }

  open(request: HostRequest): MaybePromise<Hosted | undefined> {
    const { definition } = request;
    const inputs = request.inputs.filter((input) => input instanceof HostedInstance);
    if (this.#goesToKeeper(definition)) {
      const other = inputs.find((input) => !this.#keeper.owns(input));
      return other
        ? this.#keepInRun(definition, `it needs "${other.request.definition.name}"`)
        : this.#keeper.open(request);
    }
    const live = inputs.find(({ notPlain }) => notPlain !== undefined);
    if (!live) return this.host!.open(request);
    this.#keepInRun(live.request.definition, `"${definition.name}" needs it in another process, and ${live.notPlain}`);
    return this.#channel!.call('giveUp', live.id).then(
      () => undefined,
      () => undefined,
    );
  }

  interrupt({ message }: Error): void {
    this.#channel?.tell('abortSetUps', message.replace(/^Interrupted by (.*)\.$/s, '$1'));
  }

  async close(): Promise<void> {
    await this.host?.close();
    await this.#keeper.close();
  }

  async #borrow(ours: ClientMethods): Promise<Channel<KeeperMethods> | undefined> {
    const { settings } = this.pipeline;
    const { root, unwatched = [], options } = settings;
    const project = { ...hostNameOf(settings), root, unwatched, options: { ...options } };
    const loanId = linkToRun().hasCoordinator ? await linkToRun().borrow(this.access) : runId();
    if (loanId) this.#channel = await borrow(this.access, { loanId, project }, { ...ours, report: this.onRecord });
    this.#isRefused = !this.#channel;
    this.#isLeaving = false;
    // Its hosts tear down when it dies, so the copies that this process has are of no use any more.
    void this.#channel?.closed.then(() => this.#isLeaving || ours.end('the death of the keeper'));
    return this.#channel;
  }

  #goesToKeeper(definition: Definition): boolean {
    return definition.scope === 'warm' && !this.#isRefused && !this.#notKept.has(definition);
  }

  #keepInRun(definition: Definition, why: string): undefined {
    this.#notKept.add(definition);
    this.#warn(notKept(definition, why));
  }

  #warn(text: string): void {
    if (linkToRun().hasCoordinator) linkToRun().warn(text);
    else this.onRecord({ type: 'warning', text });
  }
}

function notKept(definition: Definition, why: string): string {
  return (
    `The fixture ${describeFixture(definition)} is not kept warm, because ${why}.\n` +
    'Yield plain data, such as a URL, from an exported class in a module that is no test file.'
  );
}
