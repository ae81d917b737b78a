import { AsyncLocalStorage } from 'node:async_hooks';
import { UsageError, withCauses } from '../model/errors';
import { allSettled, NativePromise, whenSettled } from '../platform/promises';
import type { CleanUp, Instance } from './instance';
import { callAs } from './origin';

type Open<Value> = (use: (value: Value) => Promise<void>) => unknown;

/** `request.enter`: keeps `open` inside its callback until the instance's teardown. */
export function enter<Value>(
  open: Open<Value>,
  abort: boolean,
  instance: Instance,
  register: (cleanUp: CleanUp) => void,
): Promise<Value> {
  const { definition, lifetime } = instance;
  const misuse = (problem: string, remedy: string): UsageError =>
    new UsageError(`What "${definition.name}" passed to request.enter() ${problem}`, {
      at: definition.locate?.(),
      remedy,
    });
  const ending = new Error(`The fixture "${definition.name}" is being torn down.`);
  const carriesContext = (): boolean => lifetime.scope === 'function' && !lifetime.ended;
  if (carriesContext()) lifetime.outside ??= AsyncLocalStorage.snapshot();
  // Two async contexts cannot be merged, so overlapping fixtures enter one inside the other.
  const takesTurns = definition.overlap && carriesContext();
  const turn = takesTurns ? lifetime.entering : undefined;

  const entered = new NativePromise<Value>((give, refuse) => {
    let used = false;
    const use = (value: Value): Promise<void> => {
      if (used) throw misuse('called its callback twice.', 'Turn off its retries, or call it once.');
      used = true;
      if (carriesContext()) lifetime.context = AsyncLocalStorage.snapshot();
      give(value);
      const held = new NativePromise<void>((release, throwInto) => {
        const call = async (): Promise<void> => {
          if (abort) throwInto(ending);
          else release();
          // A late set-up is torn down at once, maybe before `open` has returned its promise.
          await undefined;
          await closed;
        };
        register({ call });
      });
      void whenSettled(held, undefined, () => {});
      return held;
    };
    const start = async (): Promise<void> => {
      if (turn) await turn;
      await callAs(instance, lifetime.context, () => open(use));
    };
    const closed = whenSettled(
      start(),
      () => {
        if (!used)
          refuse(misuse('ended without calling its callback.', 'Return its promise: (use) => db.transaction(use).'));
      },
      (error: unknown) => {
        if (!used) refuse(error);
        // A library may wrap what its callback throws, and more than once.
        else if (!withCauses(error).has(ending)) throw error;
      },
    );
    // An error from before the teardown is reported there.
    void whenSettled(closed, undefined, () => {});
  });
  if (takesTurns) lifetime.entering = allSettled([entered]);
  return entered;
}
