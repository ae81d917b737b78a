import { entryOf } from './values';

/** Cuts a list wherever the key changes. */
export function runsOf<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const runs: Item[][] = [];
  let last: unknown;
  for (const item of items) {
    const key = keyOf(item);
    if (!runs.length || key !== last) runs.push([]);
    runs.at(-1)!.push(item);
    last = key;
  }
  return runs;
}

/** Groups the items that have the same key, in the order in which the keys first appear. */
export function groupsOf<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) entryOf(groups, keyOf(item), () => []).push(item);
  return [...groups.values()];
}

/** Union-find. Each set is known by one of its members, its root. */
export class DisjointSets<Item> {
  readonly #parents = new Map<Item, Item>();

  readonly rootOf = (item: Item): Item => {
    let root = item;
    while (this.#parents.has(root)) root = this.#parents.get(root)!;
    for (let at = item, next; (next = this.#parents.get(at)) !== undefined; at = next) this.#parents.set(at, root);
    return root;
  };

  /** The root of `kept` becomes the root of both. */
  join(kept: Item, other: Item): void {
    if (this.rootOf(kept) !== this.rootOf(other)) this.#parents.set(this.rootOf(other), this.rootOf(kept));
  }
}
