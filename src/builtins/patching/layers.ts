import { entryOf } from '../../model/values';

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
