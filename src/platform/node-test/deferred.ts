// The top-level tests and hooks of plain node:test files, which in one process would all run as they load, and together.
import type { HookName, Root, TestFunction } from './root';

interface Hook {
  readonly name: HookName;
  readonly fn: TestFunction;
  readonly options: object;
}

/** The calls of node:test's `test`, `describe` and hooks that one file has made at its top level. */
interface Declared {
  readonly tests: unknown[][];
  readonly hooks: Hook[];
}

/** Keeps plain tests from running as their files load, so that they are chosen and ordered like any other. */
export class DeferredTests {
  /** From the top level of a module that is no test file. It loads only once, so they are for all files. */
  readonly sharedHooks: Hook[] = [];
  /** The modules that are no test files and have declared tests, each with the test file that got those. */
  readonly helpers = new Map<string, string>();
  readonly #files = new Map<string, Declared>();

  /** `loadingModule` says whose top-level code is running. Gives the function that stops deferring. */
  defer(root: Root, testFiles: ReadonlySet<string>, loadingModule: () => string): () => void {
    const standIns: Partial<Root> = {
      createSubtest: (...declaration) => {
        const module = loadingModule();
        const file = testFiles.has(module) ? module : root.entryFile;
        if (file !== module) this.helpers.set(module, file);
        this.in(file).tests.push(declaration);
        return { root, start: async () => {} };
      },
      createHook: (name, fn, options) => {
        const module = loadingModule();
        // With the root itself as its parent, a failing hook would also be reported as a test.
        const hook = { name, fn, options: { ...options, parent: { root } } };
        (testFiles.has(module) ? this.in(module).hooks : this.sharedHooks).push(hook);
      },
    };
    Object.assign(root, standIns);
    return () => Object.keys(standIns).forEach((key) => Reflect.deleteProperty(root, key));
  }

  in(file: string): Declared {
    if (!this.#files.has(file)) this.#files.set(file, { tests: [], hooks: [] });
    return this.#files.get(file)!;
  }
}

/** The top-level hooks of one file, or the shared ones, for as long as their tests run. */
export class TopLevelHooks {
  #begun: Promise<boolean> | undefined;

  constructor(
    private readonly root: Root,
    private readonly hooks: readonly Hook[],
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Makes its `beforeEach` and `afterEach` hooks apply to the tests that are declared until the result is called. */
  surroundEach(): () => void {
    const { beforeEach, afterEach } = this.root.hooks;
    Object.assign(this.root.hooks, { beforeEach: [...beforeEach], afterEach: [...afterEach] });
    this.#create('beforeEach');
    this.#create('afterEach');
    return () => Object.assign(this.root.hooks, { beforeEach, afterEach });
  }

  /** Runs its `before` hooks, once, and says whether its tests can run. */
  begin(): Promise<boolean> {
    return (this.#begun ??= this.#run('before'));
  }

  async end(): Promise<void> {
    if (this.#begun) await this.#run('after');
  }

  #create(name: HookName): void {
    for (const hook of this.hooks) if (hook.name === name) this.root.createHook(name, hook.fn, hook.options);
  }

  /** One at a time, since node:test starts a `before` as soon as it is created, and stops at an `after` that throws. */
  async #run(name: 'before' | 'after'): Promise<boolean> {
    for (const { fn, options } of this.hooks.filter((hook) => hook.name === name)) {
      try {
        this.root.createHook(name, fn, options);
        await this.root.runHook(name, this.root.getRunArgs());
      } catch (error) {
        this.onError(error);
        if (name === 'before') return false;
      } finally {
        this.root.hooks[name] = [];
      }
    }
    return true;
  }
}
