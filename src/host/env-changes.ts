// What a hosted set-up does to `process.env`, so that each test process can do the same.
import { EnvWrites } from '../platform/env-writes';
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
  readonly #writes = new EnvWrites(currentOrigin, (by, name) => this.#logs.forEach((log) => log.push([by, name])));

  /** Gives the function that ends the watch, and tells what one writer has changed during it. */
  watch(): (writer: unknown) => EnvChanges {
    const before = { ...this.#writes.untold };
    const log: [unknown, string][] = [];
    this.#logs.add(log);
    this.#writes.noticeRepeatedDeletes(true);
    return (writer) => {
      const after = { ...this.#writes.untold };
      this.#logs.delete(log);
      if (!this.#logs.size) this.#writes.noticeRepeatedDeletes(false);
      const own = log.flatMap(([by, name]) => (by === writer ? name : []));
      // `process.loadEnvFile` and `process.env = …` go unnoted.
      const unseen = Object.keys({ ...before, ...after }).filter(
        (name) => before[name] !== after[name] && !log.some(([by, written]) => by && written === name),
      );
      return [...new Set([...own, ...unseen])].map((name) => [name, after[name]]);
    };
  }

  /** Makes earlier changes hold again, on behalf of nobody. */
  restore(changes: EnvChanges): void {
    applyEnv(changes, this.#writes.untold);
  }
}
