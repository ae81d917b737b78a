import type { Hook } from './deferred';
import type { HookName, Root } from './root';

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
