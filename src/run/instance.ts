import type { Case, FixtureNode, Input } from '../model/case';
import { tryTo } from '../model/errors';
import type { InstanceInfo } from '../model/events';
import type { Outcome } from '../model/request';
import { width } from '../model/scope';
import type { Binding, Definition } from '../model/suite';
import type { Hosted } from './host';
import type { Lifetime } from './lifetime';
import type { FixtureLog } from './log';
import type { AsyncContext } from './origin';
import type { Waiter } from './waits';

export interface CleanUp {
  call(): unknown;
  /** Looks at what `call` gave, once that is awaited. */
  accept?(result: unknown): unknown;
}

/** Whoever asks a store for fixtures: an attempt at a test, or a variant in the host. */
export interface Requester {
  /** What errors call it. */
  readonly title: string;
  /** The instance that each node has turned out to be. The store fills it in. */
  readonly opened: Map<FixtureNode, Instance>;
  /** The case and its function scope. Without them, only scopes wider than a file can be asked for. */
  readonly testCase?: Case;
  readonly lifetime?: Lifetime;
  paramOf(definition: Definition): Binding | undefined;
  /** The instance or the plain value behind an input. `request` is the asker's own business. */
  sourceOf(input: Input): unknown;
  /** Answers `request.get` where there is no case whose graph could. */
  findLate?(name: string, asker: Instance): Promise<Instance | undefined>;
}

// Reports tell instances apart by id, and one process may have several stores.
let nextId = 0;

/** One live fixture. */
export class Instance implements Waiter {
  readonly info: InstanceInfo;
  /** A `failed` one stays until its scope ends, so that its set-up is tried once. */
  state: 'starting' | 'up' | 'failed' | 'closing' | 'down' = 'starting';
  value: unknown;
  /** What its set-up threw. */
  error: unknown;
  /** What was blamed on its teardown from outside. The clean-up may go on to throw the same. */
  stray: { readonly error: unknown } | undefined;
  outcome: Outcome | undefined;
  /** In order of registration. */
  readonly cleanUps: CleanUp[] = [];
  /** The instances that were given its value. */
  users: Set<Instance> | undefined;
  /** What it asked for with `request.get`. */
  late: Map<string, unknown> | undefined;
  /** The instances whose `request.get` is waiting for this one to come up. */
  awaitedBy: Instance[] | undefined;
  /** What its factories are still making. */
  inFlight: Set<Promise<unknown>> | undefined;
  /** What it has given to `request.beforeReuse`. */
  reuse: { readonly steps: (() => unknown)[]; state: 'idle' | 'running' | 'failed' } | undefined;
  /** Set when it only stands in for an instance in the host. */
  hosted: Hosted | undefined;
  log: FixtureLog | undefined;
  /** Where its artifacts are. In a scenario, each step has a folder. */
  artifactFolders: Set<string> | undefined;
  readonly context: AsyncContext | undefined;
  /** Stops watching its value for `error` events. */
  unwatch: (() => void) | undefined;
  abandon: Waiter['abandon'];
  #controller: AbortController | undefined;

  constructor(
    readonly definition: Definition,
    readonly lifetime: Lifetime,
    readonly param: Binding | undefined,
    /** For each ask an instance or a plain value, and last the source of a `ref()` param. */
    public given: readonly unknown[],
    /** The latest that needed it. Its late requests are resolved from there. */
    public requester: Requester,
  ) {
    const { name, scope, locate } = definition;
    this.info = { id: nextId++, name, scope, paramId: param?.id, locate };
    // A wide fixture that a test asks for late outlives whatever that test has entered.
    this.context = lifetime === requester.lifetime ? lifetime.context : requester.lifetime?.outside;
    for (const input of given) this.use(input);
  }

  /** `instanceof` would run the traps of a user's proxy. */
  static is(value: unknown): value is Instance {
    return typeof value === 'object' && value !== null && #controller in value;
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  abort(reason: unknown): void {
    (this.#controller ??= new AbortController()).abort(reason);
  }

  use(input: unknown): void {
    if (isInstance(input)) (input.users ??= new Set()).add(this);
  }

  /** Lets go of its value and of what it was given, so that they can be collected. Returns the instances among that. */
  release(): Instance[] {
    const used = [...this.given, ...(this.late?.values() ?? [])].filter(isInstance);
    for (const instance of used) instance.users?.delete(this);
    this.state = 'down';
    this.given = [];
    // The value may have been frozen since.
    if (this.unwatch) tryTo(this.unwatch);
    this.value = this.error = this.late = this.stray = this.unwatch = this.reuse = undefined;
    return used;
  }

  /** All that hold its value, directly or not, in the order in which they must go down. */
  dependents(): Instance[] {
    const all = new Set(this.users);
    for (const { users } of all) for (const user of users ?? []) all.add(user);
    return [...all].sort((a, b) => width(a.info.scope) - width(b.info.scope) || b.info.id - a.info.id);
  }
}

export const isInstance = Instance.is;

/** What user code receives for an instance or a plain value. */
export function valueOf(input: unknown): unknown {
  return isInstance(input) ? input.value : input;
}
