import { AsyncLocalStorage } from 'node:async_hooks';
import { UsageError } from '../model/errors';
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

  const entered = new Promise<Value>((give, refuse) => {
    let used = false;
    const use = (value: Value): Promise<void> => {
      if (used) throw misuse('called its callback twice.', 'Turn off its retries, or call it once.');
      used = true;
      if (carriesContext()) lifetime.context = AsyncLocalStorage.snapshot();
      give(value);
      const held = new Promise<void>((release, throwInto) => {
        const call = async (): Promise<void> => {
          if (abort) throwInto(ending);
          else release();
          // A late set-up is torn down at once, maybe before `open` has returned its promise.
          await undefined;
          await closed;
        };
        register({ call });
      });
      held.catch(() => {});
      return held;
    };
    const start = async (): Promise<unknown> => callAs(instance, lifetime.context, () => open(use));
    const closed = (turn ? turn.then(start) : start()).then(
      () => {
        if (!used)
          refuse(misuse('ended without calling its callback.', 'Return its promise: (use) => db.transaction(use).'));
      },
      (error: unknown) => {
        if (!used) refuse(error);
        else if (!isCausedBy(error, ending)) throw error;
      },
    );
    // An error from before the teardown is reported there.
    closed.catch(() => {});
  });
  if (takesTurns) lifetime.entering = Promise.allSettled([entered]);
  return entered;
}

/** A library may wrap what its callback throws, and more than once. */
function isCausedBy(error: unknown, cause: Error): boolean {
  const chain = new Set([error]);
  for (const link of chain) chain.add((link as Error | null | undefined)?.cause);
  return chain.has(cause);
}
