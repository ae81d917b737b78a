// The half of the adapter for Jest that lives in a test file's sandbox, and gets the events of jest-circus.
import { connectHost } from '../../host/connect';
import { Session } from '../../worker/session';
import type { Entry, Group, Report } from '../../worker/adapter';

type Body = (this: unknown) => unknown;
type It = (name: string, body?: Body, timeout?: number) => void;

interface Globals {
  readonly describe: It;
  readonly it: It & Record<'skip' | 'todo' | 'concurrent', It>;
  beforeAll(hook: Body): void;
  afterAll(hook: Body, timeout?: number): void;
}

interface State {
  hasStarted: boolean;
  readonly testTimeout: number;
  readonly unhandledErrors: unknown[];
}

type CircusEvent =
  | { readonly name: 'setup'; readonly runtimeGlobals: Globals }
  | { readonly name: 'test_done'; readonly test: { readonly fn: Body; readonly errors: unknown[]; status: string } }
  | { readonly name: 'run_start' | 'run_finish' };

export type CircusHandler = (event: CircusEvent, state: State) => unknown;

/** Jest has no way to say "none". The engine keeps Jest's limit, so that it covers the body and no fixture. */
const NO_LIMIT = 2 ** 31 - 1;

export class TestFile {
  readonly session: Session;
  readonly #statuses = new Map<Body, Report['status']>();
  #globals!: Globals;

  constructor(
    private readonly file: string,
    isEsModule: (file: string) => boolean,
  ) {
    const loadModule = (module: string): unknown => (isEsModule(module) ? import(module) : require(module));
    this.session = new Session({ runsSuites: true, loadModule, connectHost });
  }

  async onEvent(event: CircusEvent, state: State): Promise<void> {
    if (event.name === 'setup') {
      this.#globals = event.runtimeGlobals;
      await this.session.prepare(this.file);
    } else if (event.name === 'run_start') {
      const groups = await this.session.plan([this.file]);
      // The file has loaded and nothing has run, but circus has just stopped taking tests.
      state.hasStarted = false;
      for (const group of groups) this.#addGroup(group, state);
      state.hasStarted = true;
      if (groups.length) this.session.guard();
    } else if (event.name === 'test_done' && event.test.errors.length === 0) {
      // A test of Jest's cannot skip itself, but its result is read after this.
      const status = this.#statuses.get(event.test.fn);
      if (status === 'skipped' || status === 'todo') event.test.status = status === 'todo' ? 'todo' : 'skip';
    } else if (event.name === 'run_finish') {
      await this.session.close().catch((error: unknown) => state.unhandledErrors.push(error));
    }
  }

  #addGroup({ name, entries, concurrency, end }: Group, { testTimeout }: State): void {
    const { describe, it, afterAll } = this.#globals;
    describe(name, () => {
      retryImmediately(this.#globals);
      for (const entry of entries) {
        if (entry.marked === 'todo') it.todo(entry.name);
        else
          (entry.marked ? it.skip : concurrency > 1 ? it.concurrent : it)(
            entry.name,
            this.#bodyOf(entry, testTimeout),
            NO_LIMIT,
          );
      }
      afterAll(async () => end(), NO_LIMIT);
    });
  }

  #bodyOf(entry: Entry, timeout: number): Body {
    const statuses = this.#statuses;
    return async function body() {
      const { status, error, notes } = await entry.run({ context: this, timeout });
      statuses.set(body, status);
      for (const note of notes) process.stderr.write(`testjig: ${entry.name}: ${note}\n`);
      if (error) throw error;
    };
  }
}

/** `jest.retryTimes` would wait for the end of the block, and by then a flaky test's dependents have been skipped. */
function retryImmediately({ beforeAll, afterAll }: Globals): void {
  const option = Symbol.for('RETRY_IMMEDIATELY');
  const before: unknown = Reflect.get(globalThis, option);
  beforeAll(() => void Reflect.set(globalThis, option, true));
  afterAll(() => void Reflect.set(globalThis, option, before));
}
