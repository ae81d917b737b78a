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
  const isEnding = (error: unknown): boolean => error === ending || (error as Error | undefined)?.cause === ending;

  return new Promise<Value>((give, refuse) => {
    let used = false;
    const use = (value: Value): Promise<void> => {
      if (used) throw misuse('called its callback twice.', 'Turn off its retries, or call it once.');
      used = true;
      if (lifetime.scope === 'function' && !lifetime.ended) lifetime.context = AsyncLocalStorage.snapshot();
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
    const closed = (async () => callAs(instance, lifetime.context, () => open(use)))().then(
      () => {
        if (!used)
          refuse(misuse('ended without calling its callback.', 'Return its promise: (use) => db.transaction(use).'));
      },
      (error: unknown) => {
        if (!used) refuse(error);
        else if (!isEnding(error)) throw error;
      },
    );
    // An error from before the teardown is reported there.
    closed.catch(() => {});
  });
}
