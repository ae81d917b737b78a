import type { FixtureNode, Graph } from '../model/case';
import { width } from '../model/scope';

/** Lists each fixture before its requests, then widest first with ties left in place. */
export function listWidestFirst(roots: readonly FixtureNode[]): FixtureNode[] {
  const seen = new Set<FixtureNode>();
  const listed: FixtureNode[] = [];
  const list = (node: FixtureNode, asker?: FixtureNode): void => {
    if (seen.has(node)) return;
    seen.add(node);
    // The list is one of names, so a fixture that is overridden has no place of its own.
    if (node.definition.name !== asker?.definition.name || node.definition.maker.kind === 'class') listed.push(node);
    for (const need of node.needs) list(need, node);
  };
  for (const root of roots) list(root);
  return listed.sort((a, b) => width(b.definition.scope) - width(a.definition.scope));
}

/** Each of `listed` in turn, its requests before it. */
export function inSetUpOrder(listed: readonly FixtureNode[]): FixtureNode[] {
  const ordered = new Set<FixtureNode>();
  const add = (node: FixtureNode): void => {
    if (ordered.has(node)) return;
    for (const need of node.needs) add(need);
    ordered.add(node);
  };
  for (const node of listed) add(node);
  return [...ordered];
}

/** Puts set-ups that may overlap into one batch. Any other set-up is a batch of its own. */
export function inBatches(ordered: readonly FixtureNode[]): FixtureNode[][] {
  const batches: FixtureNode[][] = [];
  let open: FixtureNode[] | undefined;
  let between: FixtureNode[] = [];
  for (const node of ordered) {
    if (!node.definition.overlap) {
      between.push(node);
      continue;
    }
    const alone = between.map((single) => [single]);
    if (open && canGoFirst(between, open, node)) batches.splice(-1, 0, ...alone);
    else batches.push(...alone, (open = []));
    open.push(node);
    between = [];
  }
  return [...batches, ...between.map((single) => [single])];
}

/** What stands between two overlapping set-ups only as a request of the second need not keep them apart. */
function canGoFirst(between: readonly FixtureNode[], batch: readonly FixtureNode[], next: FixtureNode): boolean {
  const needed = inSetUpOrder([next]);
  return between.every((node) => needed.includes(node) && !node.needs.some((need) => batch.includes(need)));
}

/** The fixtures of a graph that outlast a test. */
export function wideNodesOf(graph: Graph | undefined): FixtureNode[] {
  return graph?.nodes.filter(({ definition }) => definition.scope !== 'function') ?? [];
}
