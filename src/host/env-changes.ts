// What a hosted set-up does to `process.env`, so that each test process can do the same.
import { watchEnvWrites } from '../platform/env-writes';
import { currentOrigin } from '../run/origin';

/** `undefined` stands for a variable that was deleted. */
export type EnvChanges = readonly (readonly [name: string, value: string | undefined])[];

/** Gives the changes that undo these. */
export function applyEnv(changes: EnvChanges, env: NodeJS.ProcessEnv = process.env): EnvChanges {
  return changes.map(([name, value]) => {
    const before = env[name];
    if (value === undefined) delete env[name];
    else env[name] = value;
    return [name, before];
  });
}

/** Comparing before and after is not enough: two fixtures may set a variable to one value, and set-ups may overlap. */
export class EnvWatcher {
  readonly #logs = new Set<[writer: unknown, name: string][]>();
  readonly #env = watchEnvWrites((name) => this.#logs.forEach((log) => log.push([currentOrigin(), name])));

  /** Gives the function that ends the watch, and tells what one writer has changed during it. */
  watch(): (writer: unknown) => EnvChanges {
    const before = { ...this.#env() };
    const log: [unknown, string][] = [];
    this.#logs.add(log);
    return (writer) => {
      this.#logs.delete(log);
      const own = log.flatMap(([by, name]) => (by === writer ? name : []));
      // `process.loadEnvFile` and `process.env = …` go past the proxy.
      const unseen = Object.keys({ ...before, ...this.#env() }).filter(
        (name) => before[name] !== this.#env()[name] && !log.some(([by, written]) => by && written === name),
      );
      return [...new Set([...own, ...unseen])].map((name) => [name, this.#env()[name]]);
    };
  }

  /** Makes earlier changes hold again, on behalf of nobody. */
  restore(changes: EnvChanges): void {
    applyEnv(changes, this.#env());
  }
}
