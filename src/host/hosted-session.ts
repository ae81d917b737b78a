import { isDeepStrictEqual } from 'node:util';
import { Collector } from '../collect/collector';
import { messageOf } from '../model/errors';
import { paramIdentity } from '../model/identity';
import type { Binding, Definition } from '../model/suite';
import { entryOf } from '../model/values';
import { toJson } from '../platform/json';
import { allSettled, NativePromise, toPromise, whenSettled } from '../platform/promises';
import type { Environment } from '../run/environment';
import type { Channel } from '../ipc/channel';
import { NotPlain, unpack } from '../ipc/plain';
import { keyOfInput, type ClientMethods, type Local, type Opened, type OpenRequest, type WireParam } from './protocol';
import { definitionAt } from './reference';
import { packThrown } from '../ipc/thrown';
import type { AskLate, LateAnswer, Variant } from './variant';
import { Variants } from './variants';

export type WorkerChannel = Channel<ClientMethods>;

/** The variants of one definition, param and list of inputs. There are several only where late requests differ. */
interface Family {
  readonly turns: Turns;
  members: Variant[];
  /** Why its value cannot be copied, once that is known. */
  notPlain?: string;
}

/** Answers the test processes' requests for session fixtures. */
export class HostedSession {
  readonly variants: Variants;
  /** Once set, it is what every request for a new set-up fails with. */
  stoppedBy: Error | undefined;
  readonly #collector: Collector;
  readonly #definitions = new Map<string, Promise<Definition>>();
  readonly #families = new Map<string, Family>();
  /** As in one process, set-ups run one after another unless they say `overlap`. */
  readonly #setUps = new Turns();

  constructor(environment: Environment) {
    this.#collector = new Collector(environment.settings);
    this.variants = new Variants(environment, this.#collector);
  }

  async open(request: OpenRequest, client: WorkerChannel): Promise<Opened | Local> {
    const { reference, inputs, nested } = request;
    let definition: Definition;
    let param: Binding | undefined;
    try {
      const reach = () => this.#withDeadline(definitionAt(reference, this.#collector));
      definition = await entryOf(this.#definitions, toJson(reference), reach);
      param = request.param && (await this.#bindingOf(request.param, definition));
    } catch (error) {
      const reason = messageOf(error).split('\n')[0];
      return { local: true, why: `the host cannot reach its class ${reference.className}: ${reason}` };
    }
    const key = toJson([definition.id, param && paramIdentity(param), inputs.map(keyOfInput)]);
    const family = entryOf(this.#families, key, () => ({ turns: new Turns(), members: [] }));

    // What is up already does not wait for the set-ups of others.
    const ready = family.members.find(({ instance, late }) => instance && late.size === 0);
    const answer = ready && this.#answer(ready, family, request, client);
    if (answer && !('local' in answer)) return answer;

    const serve = () => family.turns.take(() => this.#serve(family, definition, param, request, client));
    return nested ? serve() : this.#setUps.take(serve, definition.overlap);
  }

  async #serve(
    family: Family,
    definition: Definition,
    param: Binding | undefined,
    request: OpenRequest,
    client: WorkerChannel,
  ): Promise<Opened | Local> {
    const askLate = (name: string) => client.call('resolveLate', { ticket: request.ticket, name });
    let variant = await firstThatFits(family.members, askLate);
    if (variant === 'local') return { local: true };
    if (!variant) {
      if (request.receive === true && family.notPlain) return { local: true, why: family.notPlain };
      if (this.stoppedBy) throw this.stoppedBy;
      const inputs = await this.variants.inputsOf(definition, request.inputs);
      family.members.push((variant = await this.variants.setUp(definition, param, inputs, askLate)));
    }
    const needsTheTest = [...variant.late.values()].includes('local');
    const answer = needsTheTest ? { local: true as const } : this.#answer(variant, family, request, client);
    if (!('local' in answer)) return answer;

    // The test process is about to set up its own, which may need the same port or lock.
    variant.holders.delete(client);
    if (variant.holders.size === 0 && !variant.instance!.users?.size) await this.takeDown(variant);
    return answer;
  }

  async takeDown(variant: Variant): Promise<void> {
    for (const family of this.#families.values()) {
      family.members = family.members.filter((member) => member !== variant);
    }
    await this.variants.takeDown(variant);
  }

  #answer(variant: Variant, family: Family, { receive }: OpenRequest, client: WorkerChannel): Opened | Local {
    const { state, error } = variant.instance!;
    const opened = { id: variant.id, env: variant.env, askedLate: variant.late.size > 0 };
    variant.holders.add(client);
    if (state === 'failed') return { ...opened, error: packThrown(error) };
    try {
      return { ...opened, value: receive ? variant.pack() : undefined };
    } catch (refusal) {
      if (!(refusal instanceof NotPlain)) throw refusal;
      family.notPlain ??= `its ${refusal.message}, which cannot be copied`;
      return receive === true ? { local: true, why: family.notPlain } : { ...opened, notPlain: family.notPlain };
    }
  }

  /** Importing runs the user's code, which may hang here though it did not in the test process. */
  async #withDeadline<T>(work: Promise<T>): Promise<T> {
    const ms = this.#collector.settings.fixtureTimeout;
    const deadline = { ms, stated: false, expire: () => new Error(`its module did not load in ${ms} ms`) };
    const wait = this.variants.store.waits.for(work, { abandon: undefined }, deadline);
    return new NativePromise((resolve, reject) => wait((value) => resolve(value as T), reject));
  }

  /** The fixture's own param where it has an equal one, so that `request.param === PARAMS[0]` holds. */
  async #bindingOf({ id, ref, value, row }: WireParam, { name, params }: Definition): Promise<Binding> {
    if (row !== undefined) await this.#collector.tables.settled();
    const own = params?.rows.map(({ bindings }) => bindings[0]!) ?? [];
    if (row !== undefined && !own[row]) throw new Error('it has other params there');
    const sent = { name, id, ref, direct: false, value: row === undefined ? value && unpack(value) : own[row]!.value };
    return own.find((binding) => binding.id === id && paramIdentity(binding) === paramIdentity(sent)) ?? sent;
  }
}

/** The first variant each of whose late requests means the same to the asking test. */
async function firstThatFits(variants: readonly Variant[], askLate: AskLate): Promise<Variant | 'local' | undefined> {
  next: for (const variant of variants) {
    for (const [name, before] of variant.late) {
      const now = await whenSettled<Awaited<ReturnType<AskLate>>, LateAnswer>(
        askLate(name),
        (answer) => answer ?? 'local',
        () => 'failed',
      );
      if (now === 'local') return now;
      if (!isDeepStrictEqual(now, before)) continue next;
    }
    return variant;
  }
  return undefined;
}

/** Runs work in the order in which it came, each piece alone, or together with its neighbours that may overlap too. */
class Turns {
  #lastAlone: Promise<unknown> = toPromise();
  #overlapping: Promise<unknown>[] = [];

  take<T>(work: () => Promise<T>, overlap = false): Promise<T> {
    const before = overlap ? [this.#lastAlone] : [this.#lastAlone, ...this.#overlapping.splice(0)];
    const done = whenSettled(allSettled(before), work);
    if (overlap) this.#overlapping.push(done);
    else this.#lastAlone = done;
    return done;
  }
}
