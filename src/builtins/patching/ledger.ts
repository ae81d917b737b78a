import { messageOf } from '../../model/errors';
import { wrongCall } from '../refusals';
import type { Undo } from './layers';

/** The patches that one fixture has made and not yet undone. Those of an inner ledger belong to the outer one too. */
export class Ledger {
  readonly #undos = new Set<Undo>();
  readonly #name: string;
  readonly #outer: Ledger | undefined;
  #closed = false;

  constructor(name: string, outer?: Ledger) {
    this.#name = name;
    this.#outer = outer;
  }

  assertOpen(): void {
    this.#outer?.assertOpen();
    if (!this.#closed) return;
    throw wrongCall(
      `This ${this.#name} has been torn down, so nothing would undo what it does now.`,
      'Ask for one in the test or fixture that needs it, and await all work that uses it.',
    );
  }

  /** Makes a patch, and returns a way to undo it early. */
  add(patch: () => Undo): Undo {
    this.assertOpen();
    const revert = this.#outer ? this.#outer.add(patch) : patch();
    const undo = (): void => {
      if (this.#undos.delete(undo)) revert();
    };
    this.#undos.add(undo);
    return undo;
  }

  /** Last first, and all of them, whatever the others do. */
  undoAll(): void {
    const errors: unknown[] = [];
    for (const undo of [...this.#undos].reverse()) {
      try {
        undo();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 1) throw new AggregateError(errors, errors.map(messageOf).join('\n'));
    if (errors.length === 1) throw errors[0];
  }

  close(): void {
    this.#closed = true;
    this.undoAll();
  }
}
