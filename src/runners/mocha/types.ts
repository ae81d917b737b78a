// The little of Mocha that its adapter uses. Mocha ships no types.

export interface MochaClass {
  readonly prototype: Mocha;
  readonly Runner: unknown;
  readonly Suite: { create(parent: Suite, title: string): Suite };
  readonly Test: new (title: string, body?: (this: Context) => unknown) => object;
}

export interface Mocha {
  readonly files: readonly string[];
  readonly suite: Suite;
  readonly isWorker: boolean;
  readonly options: { extension: string[]; watch?: boolean; parallel?: boolean; jobs?: number; dryRun?: boolean };
  _runnerClass: new (...args: unknown[]) => Runner;
  ui(this: Mocha, name: unknown): Mocha;
  lazyLoadFiles(enable: boolean): void;
  parallelMode(enable: boolean): void;
  loadFilesAsync(this: Mocha): Promise<void>;
  run(this: Mocha, done?: (failures: number) => void): Runner;
}

export interface Runner {
  readonly suite: Suite;
  readonly failures: number;
  emit(event: string, ...args: unknown[]): boolean;
  run(finish: (failures: number) => void, options: unknown): unknown;
  runSuite(suite: Suite, next: () => void): void;
  fail(test: object, error: unknown): void;
  abort(): void;
}

export interface Suite {
  emit(event: string, ...args: unknown[]): void;
  timeout(ms?: number): number;
  addTest(test: object): void;
  afterAll(title: string, hook: () => unknown): void;
}

export interface Context {
  skip(): never;
  timeout(): number;
  timeout(ms: number | string): Context;
}
