import { declaredClasses, isSuite } from '../declare/registry';
import type { Case } from '../model/case';
import { interruptedBy, messageOf } from '../model/errors';
import { describeFixture } from '../model/failure';
import { paramIdentity } from '../model/identity';
import { isRunnersChild } from '../platform/node-flags';
import { withRealFs } from '../platform/real-fs';
import type { Binding, Definition } from '../model/suite';
import { entryOf, type MaybePromise } from '../model/values';
import type { Host, Hosted, HostInput, HostRequest } from '../run/host';
import { Disconnected, type Channel } from '../ipc/channel';
import { HostedInstance } from './hosted-instance';
import type { RunLink } from '../worker/link';
import { NotPlain, pack } from '../ipc/plain';
import type { ClientMethods, HostMethods, WireInput, WireParam } from './protocol';
import { referenceTo, type Reference } from './reference';
import { packThrown, unpackThrown } from '../ipc/thrown';
import type { Environment } from '../run/environment';
import type { Pipeline } from '../worker/pipeline';

/** A worker's side of one config's host. It connects when the first fixture is opened. */
export class HostClient implements Host {
  readonly #references = new Map<Definition, Reference | null>();
  /** The definitions, each with a param, that have fallen back to this process. */
  readonly #local = new Set<string>();
  /** Only instances that asked for nothing late, since what such a request means depends on the test. */
  readonly #byKey = new Map<string, HostedInstance>();
  readonly #byId = new Map<number, HostedInstance>();
  readonly #requests = new Map<number, HostRequest>();
  #lastTicket = 0;
  #channel: Promise<Channel<HostMethods>> | undefined;

  constructor(
    private readonly link: RunLink,
    private readonly pipeline: Pipeline,
    private readonly emit: Environment['emit'],
  ) {}

  accepts(definition: Definition, testCase: Case): boolean {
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
    return reference !== null && !this.#local.has(nameOf(definition, testCase));
  }

  open(request: HostRequest): MaybePromise<Hosted | undefined> {
    const { definition, testCase, inputs, receive } = request;
    const key = JSON.stringify([nameOf(definition, testCase), inputs.map(toWire)]);
    const known = this.#byKey.get(key);
    if (known && (!receive || known.failure || known.packed)) return known;
    if (!this.link.hasCoordinator) {
      if (this.#local.size === 0) this.emit({ type: 'warning', text: noHost(definition) });
      return this.#fallBack(request);
    }
    // No need to set it up in the host to learn that.
    if (receive && definition.maker.kind === 'class')
      return this.#fallBack(request, `its value is an instance of ${definition.name}`);
    return this.#ask(request, key).catch((error: unknown) => {
      if (error instanceof NotPlain) return this.#fallBack(request, `its param cannot be copied: ${error.message}`);
      const failed = new HostedInstance(-this.#lastTicket, { error: packThrown(explain(error)), env: [] });
      this.#byKey.set(key, failed);
      return failed;
    });
  }

  async close(): Promise<void> {
    const connecting = this.#channel;
    this.#channel = undefined;
    this.#byKey.clear();
    this.#byId.clear();
    const channel = await connecting?.catch(() => undefined);
    channel?.tell('leave', undefined);
    await channel?.close();
  }

  async #ask(request: HostRequest, key: string): Promise<Hosted | undefined> {
    const { definition, testCase, inputs, receive, nested } = request;
    const ticket = ++this.#lastTicket;
    const param = toWireParam(testCase.paramOf(definition), definition);
    const channel = await (this.#channel ??= this.#connect());
    const reference = this.#references.get(definition)!;
    this.#requests.set(ticket, request);
    const answer = await channel
      .call('open', { ticket, reference, param, inputs: inputs.map(toWire), receive, nested })
      .finally(() => this.#requests.delete(ticket));
    if ('local' in answer) return this.#fallBack(request, answer.why);

    const instance = entryOf(this.#byId, answer.id, () => {
      return new HostedInstance(answer.id, answer, {
        onChanged: () => this.link.tell('warn', changedCopy(definition)),
        onDetached: (outcome) => channel.tell('record', { id: answer.id, ...outcome }),
      });
    });
    instance.packed ??= answer.value;
    if (!answer.askedLate) this.#byKey.set(key, instance);
    return instance;
  }

  async #connect(): Promise<Channel<HostMethods>> {
    const {
      engine,
      settings: { configFile, flags },
    } = this.pipeline;
    const execArgv = isRunnersChild ? [...process.execArgv] : undefined;
    const channel = await this.link.dialHost<HostMethods>({ configFile, flags, execArgv }, {
      resolveLate: async ({ ticket, name }) => {
        const resolved = await this.#requests.get(ticket)!.resolveLate(name);
        return resolved && { input: toWire(resolved.input) };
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
    } satisfies ClientMethods);
    channel.tell('join', process.pid);
    return channel;
  }

  #fallBack({ definition, testCase }: HostRequest, why?: string): undefined {
    this.#local.add(nameOf(definition, testCase));
    if (why !== undefined) this.link.tell('warn', perProcess(definition, why));
    return undefined;
  }
}

function nameOf(definition: Definition, testCase: Case): string {
  const param = testCase.paramOf(definition);
  return `${definition.id} ${param ? paramIdentity(param) : ''}`;
}

function toWire(input: HostInput): WireInput {
  return typeof input === 'object' ? (input as HostedInstance).id : input;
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

function explain(error: unknown): unknown {
  if (!(error instanceof Disconnected)) return error;
  const gone = new Error(`The host of the session fixtures is gone. ${messageOf(error)}`);
  return Object.assign(gone, { stack: `Error: ${gone.message}` });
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
