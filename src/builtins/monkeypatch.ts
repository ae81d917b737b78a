import { resolve } from 'node:path';
import type { BuiltinContext } from '../model/builtin';
import { messageOf, show } from '../model/errors';
import { currentDirectory, platform, returnTo } from '../platform/real-process';
import { addLayer, Patches, type Undo } from './patching/layers';
import { toValue } from './patching/property';
import { slotOf } from './patching/slot';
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
  const patches = new Patches('monkeypatch');
  context.request.addFinalizer(() => patches.close());
  return monkeyPatchOf(patches);
}

function monkeyPatchOf(patches: Patches): MonkeyPatch {
  return {
    set: (target, key, value) => void patches.add(() => set(target, key, value)),
    delete: (target, key) => void patches.add(() => remove(target, key)),
    env: (name, value) => void patches.add(() => patchEnv(name, value)),
    chdir: (path) => void patches.add(() => patchDirectory(path)),
    undo: () => patches.undoAll(),
    context() {
      patches.assertOpen();
      const inner = new Patches('monkeypatch.context()', patches);
      return { ...monkeyPatchOf(inner), [Symbol.dispose]: () => inner.close() };
    },
  };
}

function set(target: object, key: PropertyKey, value: unknown): Undo {
  if (target === process.env) return patchEnv(key as string, value as string | undefined);
  return slotOf('monkeypatch.set', target, key).patch(toValue(value));
}

function remove(target: object, key: PropertyKey): Undo {
  if (target === process.env) return patchEnv(key as string, undefined);
  const slot = slotOf('monkeypatch.delete', target, key);
  if (key in target && !Object.hasOwn(target, key)) {
    throw wrongCall(
      `${show(key)} is inherited, so deleting it from this object would change nothing.`,
      'Delete it from the prototype that has it, or set it to undefined.',
    );
  }
  return slot.patch(() => undefined);
}

function patchEnv(name: string, value: string | undefined): Undo {
  // Node would drop such a variable, or cut it short, without a word.
  if (typeof name !== 'string' || name === '' || name.includes('=') || name.includes('\0')) {
    throw wrongCall(`${show(name)} cannot be the name of an environment variable.`, 'Give a name without "=".');
  }
  if (value !== undefined && (typeof value === 'object' || String(value).includes('\0'))) {
    throw wrongCall(
      `The environment variable ${name} cannot hold ${show(value)}.`,
      'Give a string without NUL characters, or undefined to remove the variable.',
    );
  }
  const { env } = process;
  function write(text: string | undefined): void {
    if (text === undefined) delete env[name];
    else env[name] = String(text);
  }
  return addLayer(env, platform === 'win32' ? name.toUpperCase() : name, () => {
    const before = Object.hasOwn(env, name) ? env[name] : undefined;
    write(value);
    return () => write(before);
  });
}

const DIRECTORY = Symbol('the current directory');

function patchDirectory(path: string): Undo {
  let target: string | undefined;
  return addLayer(process, DIRECTORY, () => {
    const before = currentDirectory();
    if (target === undefined) target = enter(path, before);
    else returnTo(target);
    return () => returnTo(before);
  });
}

function enter(path: string, from: string): string {
  try {
    process.chdir(resolve(from, path));
    return currentDirectory();
  } catch (error) {
    throw wrongCall(
      `monkeypatch.chdir cannot enter ${show(path)}: ${messageOf(error)}`,
      'Give a directory that exists.',
    );
  }
}
