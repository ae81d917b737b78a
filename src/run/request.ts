import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { fixtureNameIn } from '../declare/param';
import { show, Skip } from '../model/errors';
import type { Outcome, Request, TestInfo } from '../model/request';
import { width, type Scope } from '../model/scope';
import { undeclaredFixture, type Definition } from '../model/suite';
import { enter } from './enter';
import { factoryOf } from './factory';
import { valueOf, type CleanUp, type Instance } from './instance';
import { getLate, misuseOfRequest } from './late';
import { artifactsModule, logModule } from './on-demand';
import type { Store } from './store';
import { perform } from './task';
import { disposalOf } from './yielding';

/** A test that asks for `request` gets that of this fixture, which is set up last. */
export const TEST_REQUEST: Definition = undeclaredFixture({
  name: 'request',
  scope: 'function',
  maker: { kind: 'builtin', builtin: { name: 'request', summary: '', setUp: ({ request }) => request } },
});

/** The methods are getters that give bound functions, so that they work destructured and cost nothing unused. */
export class InstanceRequest implements Request {
  readonly param: unknown;
  readonly scope: Scope;
  readonly fixtureName: string | undefined;
  readonly #instance: Instance;
  readonly #store: Store;

  constructor(instance: Instance, store: Store) {
    const { definition, param, given } = instance;
    this.param = param?.ref === undefined ? param?.value : valueOf(given.at(-1));
    this.scope = definition.scope;
    this.fixtureName = definition === TEST_REQUEST ? undefined : definition.name;
    this.#instance = instance;
    this.#store = store;
  }

  get marks(): Request['marks'] {
    if (width(this.scope) > width('class')) return new Map();
    const { marks, test } = this.#instance.requester.testCase!;
    return new Map((this.scope === 'function' ? marks : test.suite.marks).labels);
  }

  get signal(): AbortSignal {
    return this.#instance.signal;
  }

  get test(): TestInfo {
    this.#atMost('function', 'test');
    const { lifetime } = this.#instance;
    const { testCase, number: attempt } = lifetime.attempt!;
    const { name, suiteName, file, params, test } = testCase;
    return { name, suite: suiteName, file, params, instance: lifetime.selfOf(test.suite.class), attempt };
  }

  get file(): string {
    this.#atMost('module', 'file');
    return this.#instance.requester.testCase!.file;
  }

  get outcome(): Outcome {
    const { state, outcome } = this.#instance;
    if (state === 'closing' || state === 'down') return outcome ?? { status: 'skipped' };
    return this.#refuse('reads request.outcome before its teardown.', 'Read it after the yield, or in a finalizer.');
  }

  get addFinalizer(): Request['addFinalizer'] {
    return (cleanUp) => {
      this.#mustBeFunction('addFinalizer', cleanUp);
      this.#register({ call: () => cleanUp() });
    };
  }

  get beforeReuse(): Request['beforeReuse'] {
    return (step) => {
      this.#mustBeFunction('beforeReuse', step);
      const problem = `has ${this.scope} scope and calls request.beforeReuse()`;
      if (this.scope === 'function')
        this.#refuse(`${problem}, but is never reused.`, "Give it a wider scope, such as @scope('module').");
      if (this.scope === 'session') {
        const remedy = "Reset it in a function fixture that asks for it, or give it @scope('worker').";
        this.#refuse(`${problem}, but other processes may be using it at any time.`, remedy);
      }
      (this.#instance.reuse ??= { steps: [], state: 'idle' }).steps.push(() => step());
    };
  }

  get use(): Request['use'] {
    return (resource) => {
      if (resource === null || resource === undefined) return resource;
      const remedy = 'Await it first if it is a promise; otherwise close it in request.addFinalizer().';
      const problem = (): string =>
        `passes ${show(resource)} to request.use(), and it has no Symbol.dispose or Symbol.asyncDispose.`;
      this.#register(disposalOf(resource) ?? this.#refuse(problem(), remedy));
      return resource;
    };
  }

  get get(): Request['get'] {
    return (async (first: unknown, second?: unknown) => {
      const name = fixtureNameIn(first, second);
      if (typeof name !== 'string')
        this.#refuse(`passes ${show(name)} to request.get() for a name.`, "Write get('name') or get(Class, 'name').");
      const input = await perform(getLate(name, this.#instance, this.#store));
      return name === 'request' ? this : valueOf(input);
    }) as Request['get'];
  }

  get factory(): Request['factory'] {
    return (make, { cache = false } = {}) => {
      this.#mustBeFunction('factory', make);
      return factoryOf(make as never, cache, this.#instance, (cleanUp) => this.#register(cleanUp)) as never;
    };
  }

  get enter(): Request['enter'] {
    return (open, { abort = false } = {}) => {
      this.#mustBeFunction('enter', open);
      return enter(open, abort, this.#instance, (cleanUp) => this.#register(cleanUp));
    };
  }

  get spawn(): Request['spawn'] {
    return ((command: string, ...rest: unknown[]): ChildProcess => {
      const [args = [], options = {}] = Array.isArray(rest[0]) || rest.length > 1 ? rest : [[], ...rest];
      const { child, stop } = this.#store.environment.spawn(command, args as string[], options as SpawnOptions);
      this.#register({ call: stop });
      return child;
    }) as Request['spawn'];
  }

  get log(): Request['log'] {
    return (source) => {
      if ((this.#instance.log ??= new (logModule().FixtureLog)()).add(source)) return;
      const remedy = "Pass a string or a readable stream. A child has a stream only where its stdio is 'pipe'.";
      this.#refuse(`passes ${show(source)} to request.log().`, remedy);
    };
  }

  get artifact(): Request['artifact'] {
    return (name) => artifactsModule().artifactPath(name, this.#instance, this.#store.environment);
  }

  get skip(): Request['skip'] {
    return (reason = '') => {
      throw new Skip(reason);
    };
  }

  #register(cleanUp: CleanUp): void {
    this.#store.teardown.addCleanUp(this.#instance, cleanUp);
  }

  #atMost(widest: Scope, property: string): void {
    if (width(this.scope) <= width(widest)) return;
    const problem = `has ${this.scope} scope and reads request.${property}, which changes while it is up.`;
    this.#refuse(problem, `Give it @scope('${widest}'), or read that in a fixture of that scope.`);
  }

  #mustBeFunction(method: string, value: unknown): void {
    if (typeof value === 'function') return;
    this.#refuse(`passes ${show(value)} to request.${method}().`, 'Pass a function, without calling it.');
  }

  #refuse(problem: string, remedy: string): never {
    throw misuseOfRequest(this.#instance, problem, remedy);
  }
}
