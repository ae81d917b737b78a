import { messageOf } from '../../model/errors';
import { entryOf } from '../../model/values';
import { wrongCall } from '../refusals';

export type Undo = () => void;

interface Layer {
  readonly apply: () => Undo;
  revert: Undo;
}

const stacks = new WeakMap<object, Map<PropertyKey, Layer[]>>();

/**
 * Lays a patch over the others of one thing, which `owner` and `key` name. Patches may be undone in any order, since
 * a wide fixture can patch after a narrow one: those above are lifted, and applied again to what is left.
 */
export function addLayer(owner: object, key: PropertyKey, apply: () => Undo): Undo {
  const layer: Layer = { apply, revert: apply() };
  const ofOwner = entryOf(stacks, owner, () => new Map());
  const stack = entryOf(ofOwner, key, () => []);
  stack.push(layer);
  return () => {
    const index = stack.indexOf(layer);
    if (index < 0) return;
    const lifted = stack.splice(index);
    for (const each of lifted.toReversed()) each.revert();
    for (const above of lifted.slice(1)) {
      above.revert = above.apply();
      stack.push(above);
    }
  };
}

/** The patches that one fixture has made and not yet undone. Those of an inner set belong to the outer one too. */
export class Patches {
  readonly #undos = new Set<Undo>();
  #closed = false;

  constructor(
    private readonly name: string,
    private readonly outer?: Patches,
  ) {}

  assertOpen(): void {
    this.outer?.assertOpen();
    if (!this.#closed) return;
    throw wrongCall(
      `This ${this.name} has been torn down, so nothing would undo what it does now.`,
      'Ask for one in the test or fixture that needs it, and await all work that uses it.',
    );
  }

  /** Makes a patch, and returns a way to undo it early. */
  add(patch: () => Undo): Undo {
    this.assertOpen();
    const revert = this.outer ? this.outer.add(patch) : patch();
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
