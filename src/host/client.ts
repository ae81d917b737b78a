import { declaredClasses, isSuite } from '../declare/registry';
import type { Case } from '../model/case';
import { interruptedBy, messageOf } from '../model/errors';
import { describeFixture } from '../model/failure';
import { paramIdentity } from '../model/identity';
import { toJson } from '../platform/json';
import { isRunnersChild } from '../platform/node-flags';
import { withRealFs } from '../platform/real-fs';
import { isWatchedByNode, reportToNodeWatch } from '../platform/watch-mode';
import { currentRecorder } from '../worker/inputs/recording';
import type { Settings } from '../model/settings';
import type { Binding, Definition } from '../model/suite';
import { entryOf, type MaybePromise } from '../model/values';
import type { Host, Hosted, HostInput, HostRequest } from '../run/host';
import { Disconnected, type Channel } from '../ipc/channel';
import { HostedInstance } from './hosted-instance';
import type { HostName, RunLink } from '../worker/link';
import { NotPlain, pack } from '../ipc/plain';
import { keyOfInput, type ClientMethods, type HostMethods, type WireInput, type WireParam } from './protocol';
import { referenceTo, type Reference } from './reference';
import { packThrown, unpackThrown } from '../ipc/thrown';
import type { Environment } from '../run/environment';
import type { Pipeline } from '../worker/pipeline';

/** The way to a host, or to a keeper, which answers as one. */
export interface Route {
  /** For the error when it has died. */
  readonly name: string;
  /** Gives nothing when there is nobody to ask. */
  connect(
    ours: ClientMethods,
  ): Promise<Channel<Pick<HostMethods, 'join' | 'open' | 'record' | 'evidence' | 'inputsOf'>> | undefined>;
  leave(): Promise<void>;
  warn(text: string): void;
  /** `why` is missing where that is no fault of the fixture's. */
  onFallBack(definition: Definition, why: string | undefined): void;
}

export function hostNameOf({ configFile, flags }: Settings): HostName {
  const recordsInputs = isWatchedByNode || currentRecorder() !== undefined;
  return { configFile, flags, execArgv: isRunnersChild ? [...process.execArgv] : undefined, recordsInputs };
}

/** A client of the host that the run's coordinator starts for this config. */
export function clientOfRunHost(link: RunLink, pipeline: Pipeline, emit: Environment['emit']): HostClient {
  let channel: Channel<HostMethods> | undefined;
  let hasWarned = false;
  return new HostClient(pipeline, {
    name: 'The host of the session fixtures',
    connect: async (ours) =>
      link.hasCoordinator ? (channel = await link.dialHost(hostNameOf(pipeline.settings), ours)) : undefined,
    async leave() {
      channel!.tell('leave', undefined);
      await channel!.close();
    },
    warn: (text) => link.warn(text),
    onFallBack(definition, why) {
      if (!link.hasCoordinator && !hasWarned) emit({ type: 'warning', text: noHost(definition) });
      hasWarned = true;
      if (why !== undefined) link.warn(perProcess(definition, why));
    },
  });
}

/** A worker's side of a host. It connects when the first fixture is opened. */
export class HostClient implements Host {
  readonly #references = new Map<Definition, Reference | null>();
  /** The definitions, each with a param, that have fallen back to this process. */
  readonly #local = new Set<string>();
  /** Only instances that asked for nothing late, since what such a request means depends on the test. */
  readonly #byKey = new Map<string, HostedInstance>();
  readonly #byId = new Map<number, HostedInstance>();
  readonly #requests = new Map<number, HostRequest>();
  #lastTicket = 0;
  #channel: ReturnType<Route['connect']> | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly route: Route,
  ) {}

  accepts(definition: Definition, testCase: Case): boolean {
    return this.canName(definition, testCase) && !this.#local.has(nameOf(definition, testCase));
  }

  /** Whether another process could find it, without loading a test file. */
  canName(definition: Definition, testCase: Case): boolean {
    const reference = entryOf(this.#references, definition, () => {
      const found = withRealFs(() => referenceTo(definition));
      const testFiles = [
        testCase.file,
        process.argv[1],
        ...declaredClasses()
          .filter(isSuite)
          .map(({ file }) => file),
      ];
      return found && !testFiles.includes(found.file) ? found : null;
    });
    return reference !== null;
  }

  owns(instance: HostedInstance): boolean {
    return this.#byId.get(instance.id) === instance;
  }

  open(request: HostRequest): MaybePromise<Hosted | undefined> {
    const { definition, testCase, inputs, receive } = request;
    const key = toJson([nameOf(definition, testCase), inputs.map((input) => keyOfInput(this.#toWire(input)))]);
    const known = this.#byKey.get(key);
    if (known && (!receive || known.failure || known.packed)) return known;
    // No need to set it up in the host to learn that.
    if (receive && definition.maker.kind === 'class')
      return this.#fallBack(request, `its value is an instance of ${definition.name}`);
    return this.#ask(request, key).catch((error: unknown) => {
      if (error instanceof NotPlain) return this.#fallBack(request, `its param cannot be copied: ${error.message}`);
      const failed = new HostedInstance(
        -this.#lastTicket,
        { error: packThrown(this.#explain(error)), env: [] },
        request,
      );
      this.#byKey.set(key, failed);
      return failed;
    });
  }

  async close(): Promise<void> {
    const connecting = this.#channel;
    this.#channel = undefined;
    this.#byKey.clear();
    const held = [...this.#byId.values()];
    this.#byId.clear();
    const channel = await connecting?.catch(() => undefined);
    if (!channel) return;
    const recorder = currentRecorder();
    if (recorder) {
      const ids = held.map(({ id }) => id);
      for (const [at, inputs] of (await channel.call('inputsOf', ids).catch(() => [])).entries())
        recorder.noteHosted(held[at]!.request.definition, inputs);
    }
    await this.route.leave();
  }

  async #ask(request: HostRequest, key: string): Promise<Hosted | undefined> {
    const { definition, testCase, inputs, receive, nested } = request;
    const ticket = ++this.#lastTicket;
    const param = toWireParam(testCase.paramOf(definition), definition);
    const channel = await (this.#channel ??= this.#connect());
    if (!channel) return this.#fallBack(request);
    const reference = this.#references.get(definition)!;
    const wired = inputs.map((input) => this.#toWire(input));
    this.#requests.set(ticket, request);
    const answer = await channel
      .call('open', { ticket, name: definition.name, reference, param, inputs: wired, receive, nested })
      .finally(() => this.#requests.delete(ticket));
    if ('local' in answer) return this.#fallBack(request, answer.why);
    if (answer.inputs) reportToNodeWatch(Object.keys(answer.inputs.modules));
    currentRecorder()?.noteHosted(definition, answer.inputs);

    const instance = entryOf(this.#byId, answer.id, () => {
      return new HostedInstance(
        answer.id,
        answer,
        { definition, inputs },
        {
          onChanged: () => this.route.warn(changedCopy(definition)),
          onDetached: (outcome) => channel.tell('record', { id: answer.id, ...outcome }),
          askForEvidence: (since) => channel.call('evidence', { id: answer.id, since }),
        },
      );
    });
    instance.packed ??= answer.value;
    if (!answer.askedLate) this.#byKey.set(key, instance);
    return instance;
  }

  async #connect(): ReturnType<Route['connect']> {
    const { engine } = this.pipeline;
    const channel = await this.route.connect({
      resolveLate: async ({ ticket, name }) => {
        const resolved = await this.#requests.get(ticket)!.resolveLate(name);
        const { input } = resolved ?? {};
        const isOutOfReach = input instanceof HostedInstance && !this.owns(input) && !input.packed;
        return resolved && !isOutOfReach ? { input: this.#toWire(input) } : undefined;
      },
      end(cause) {
        engine.interrupt(interruptedBy(cause));
        void engine.close();
      },
      // The tests here may be waiting for whatever threw it.
      stray({ error, fixture }) {
        const locate = fixture?.location && (() => fixture.location!);
        engine.failRunningFor(unpackThrown(error), fixture && { ...fixture, id: -1, locate });
      },
    });
    channel?.tell('join', process.pid);
    return channel;
  }

  #fallBack({ definition, testCase }: HostRequest, why?: string): undefined {
    this.#local.add(nameOf(definition, testCase));
    this.route.onFallBack(definition, why);
    return undefined;
  }

  /** An instance of another host goes as a copy. */
  #toWire(input: HostInput): WireInput {
    if (!(input instanceof HostedInstance)) return input as string | undefined;
    return this.owns(input) ? input.id : { key: input.id, value: input.packed!, env: input.envWithNeeds };
  }

  #explain(error: unknown): unknown {
    if (!(error instanceof Disconnected)) return error;
    const gone = new Error(`${this.route.name} is gone. ${messageOf(error)}`);
    return Object.assign(gone, { stack: `Error: ${gone.message}` });
  }
}

function nameOf(definition: Definition, testCase: Case): string {
  const param = testCase.paramOf(definition);
  return `${definition.id} ${param ? paramIdentity(param) : ''}`;
}

/** One of the fixture's own `params` need not be plain, since the host has the same list. */
function toWireParam(param: Binding | undefined, { params }: Definition): WireParam | undefined {
  if (!param) return undefined;
  const { id, ref } = param;
  if (ref !== undefined) return { id, ref };
  try {
    return { id, value: pack(param.value) };
  } catch (error) {
    const row = params?.rows.findIndex(({ bindings }) => bindings[0]!.value === param.value) ?? -1;
    if (row < 0) throw error;
    return { id, row };
  }
}

function perProcess(definition: Definition, why: string): string {
  return (
    `The fixture ${describeFixture(definition)} is set up once per process, not once per run, because ${why}.\n` +
    "Yield plain data, such as a URL, from a class that its module exports; or say @scope('worker'); or run testjig, " +
    'where all files share one process.'
  );
}

function changedCopy(definition: Definition): string {
  return (
    `A test or fixture has changed the value of ${describeFixture(definition)}. Each process has a copy of its own, so no ` +
    'other sees the change.\nKeep shared state in the service that the fixture starts, or give it a narrower scope.'
  );
}

function noHost(definition: Definition): string {
  return (
    `The fixture ${describeFixture(definition)} is set up once per file, not once per run, because this run has ` +
    'no host.\nStart it with node --require testjig/register --test. The runner does not load what --import names.'
  );
}
