import { entryOf, type AnyFunction } from '../../model/values';
import type { HookName, Root } from './root';

export interface Hook {
  readonly name: HookName;
  readonly fn: AnyFunction;
  readonly options: object;
}

/** The calls of node:test's `test`, `describe` and hooks that one file has made at its top level. */
export interface Declared {
  readonly tests: unknown[][];
  readonly hooks: Hook[];
}

/** Keeps plain node:test tests from running as their files load, so that they are chosen and ordered like any other. */
export class Held {
  readonly files = new Map<string, Declared>();
  /** From the top level of a module that is no test file. It loads only once, so they are for all files. */
  readonly sharedHooks: Hook[] = [];

  /** `testFile` says which test file's top-level code is running, if any is; `loading`, which one is being imported. */
  hold(root: Root, testFile: () => string | undefined, loading: () => string): () => void {
    const declaredIn = (file: string): Declared => entryOf(this.files, file, () => ({ tests: [], hooks: [] }));
    const standIns: Partial<Root> = {
      createSubtest(...declaration) {
        declaredIn(testFile() ?? loading()).tests.push(declaration);
        return { root, start: async () => {} };
      },
      createHook: (name, fn, options) => {
        const file = testFile();
        // With the root itself as its parent, a failing hook would also be reported as a test.
        (file ? declaredIn(file).hooks : this.sharedHooks).push({
          name,
          fn,
          options: { ...options, parent: { root } },
        });
      },
    };
    Object.assign(root, standIns);
    return () => Object.keys(standIns).forEach((key) => Reflect.deleteProperty(root, key));
  }

  hasTests(file: string): boolean {
    return Boolean(this.files.get(file)?.tests.length);
  }
}
