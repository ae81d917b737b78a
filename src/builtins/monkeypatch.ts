import type { BuiltinContext } from '../model/builtin';
import { show } from '../model/errors';
import type { Undo } from './patching/layers';
import { Ledger } from './patching/ledger';
import { memberOf } from './patching/member';
import { patchDirectory, patchEnv } from './patching/process-state';
import { toValue } from './patching/property';
import { refuseWhenConcurrent, wrongCall } from './refusals';

/**
 * What the built-in `monkeypatch` gives. Each change is undone at teardown, to the exact descriptor or its absence.
 *
 * @example
 * @test greets({ monkeypatch }: Fixtures<Greetings>) {
 *   monkeypatch.env('LANG', 'de_DE');
 *   monkeypatch.set(clock, 'hour', () => 9);
 * }
 */
export interface MonkeyPatch {
  /** Replaces or adds a property, or replaces an export of a module. No getter or setter runs. */
  set(target: object, key: PropertyKey, value: unknown): void;
  /** Removes an own property, if there is one. */
  delete(target: object, key: PropertyKey): void;
  /** Sets an environment variable; `undefined` removes it. */
  env(name: string, value: string | undefined): void;
  /** Changes the current directory. */
  chdir(path: string): void;
  /** Undoes all changes made so far. More may follow. */
  undo(): void;
  /** Another monkeypatch, whose changes end with the block: `using patch = monkeypatch.context()`. */
  context(): MonkeyPatch & Disposable;
}

export function setUp(context: BuiltinContext): MonkeyPatch {
  refuseWhenConcurrent(context, 'monkeypatch');
  const ledger = new Ledger('monkeypatch');
  context.request.addFinalizer(() => ledger.close());
  return monkeyPatchOf(ledger);
}

function monkeyPatchOf(ledger: Ledger): MonkeyPatch {
  return {
    set: (target, key, value) => void ledger.add(() => set(target, key, value)),
    delete: (target, key) => void ledger.add(() => remove(target, key)),
    env: (name, value) => void ledger.add(() => patchEnv(name, value)),
    chdir: (path) => void ledger.add(() => patchDirectory(path)),
    undo: () => ledger.undoAll(),
    context() {
      ledger.assertOpen();
      const inner = new Ledger('monkeypatch.context()', ledger);
      return { ...monkeyPatchOf(inner), [Symbol.dispose]: () => inner.close() };
    },
  };
}

function set(target: object, key: PropertyKey, value: unknown): Undo {
  if (target === process.env) return patchEnv(key as string, value as string | undefined);
  return memberOf('monkeypatch.set', target, key).patch(toValue(value));
}

function remove(target: object, key: PropertyKey): Undo {
  if (target === process.env) return patchEnv(key as string, undefined);
  const member = memberOf('monkeypatch.delete', target, key);
  if (key in target && !Object.hasOwn(target, key)) {
    throw wrongCall(
      `${show(key)} is inherited, so deleting it from this object would change nothing.`,
      'Delete it from the prototype that has it, or set it to undefined.',
    );
  }
  return member.patch(() => undefined);
}
