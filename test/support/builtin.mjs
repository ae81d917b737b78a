// Sets a built-in up without the engine, so that a test decides when each one goes down.
import { BUILTINS } from '../../dist/builtins/index.js';

/** `close(status)` tears it down. `overrides` replace parts of what the engine would give. */
export function open(name, { scope = 'function', testName = 'a test', root = '/project', ...overrides } = {}) {
  const finalizers = [];
  const notes = [];
  const request = { scope, test: { name: testName }, addFinalizer: (cleanUp) => finalizers.push(cleanUp) };
  const value = BUILTINS.find((builtin) => builtin.name === name).setUp({
    request,
    settings: { root },
    concurrent: false,
    runId: 'run',
    note: (text) => notes.push(text),
    ...overrides,
  });
  function close(status = 'passed') {
    request.outcome = { status };
    while (finalizers.length > 0) finalizers.pop()();
  }
  return { value, notes, close };
}

/** The value of a built-in, which goes down when the test `t` ends. */
export function use(t, name, overrides) {
  const { value, close } = open(name, overrides);
  t.after(() => close());
  return value;
}

/** The first line of a script that another process runs. */
export const IMPORT_OPEN = `import { open } from ${JSON.stringify(import.meta.url)};`;
