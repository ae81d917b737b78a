import type { Case, FixtureNode, Prerequisite } from '../model/case';
import { paramIdentity } from '../model/identity';
import type { Definition } from '../model/suite';
import { entryOf } from '../model/values';
import { withPrerequisites } from './select';
import { inSetUpOrder } from './set-up-order';

/** Lets a case run first those prerequisites of its chain which, between two steps, would take its fixtures down. */
export function assignPreludes(cases: readonly Case[], unreportedOfChain: (testCase: Case) => Prerequisite[]): void {
  const known = new Map<Prerequisite, Claims>();
  for (const testCase of cases) {
    const own = new Set(testCase.prerequisites);
    testCase.prelude = unreportedOfChain(testCase).filter((other) => {
      if (!other.mustPass || own.has(other)) return false;
      const claims = entryOf(known, other, () => claimsOf(other));
      return takesDown(testCase, claims);
    });
  }
}

/** What a prerequisite and its own prerequisites set up. */
interface Claims {
  readonly instances: Map<Definition, Set<string>>;
  /** Whether one of them may ask for more while it runs. */
  readonly mayAskLate: boolean;
}

function claimsOf({ cases }: Prerequisite): Claims {
  const all = [...withPrerequisites(cases)];
  const instances: Claims['instances'] = new Map();
  for (const testCase of all)
    for (const node of wideNodes(testCase))
      entryOf(instances, node.definition, () => new Set()).add(instanceKey(testCase, node));
  return { instances, mayAskLate: all.some(mayAskLate) };
}

/** A definition has one live instance at a time, which a case of another class, file or param would claim for itself. */
function takesDown(testCase: Case, claims: Claims): boolean {
  const held = wideNodes(testCase);
  // A scenario cannot do without its state, so there a `request.get` that may happen counts as one that does.
  if (testCase.scenario && mayAskLate(testCase) && (claims.mayAskLate || claims.instances.size > 0)) return true;
  if (testCase.scenario && claims.mayAskLate && held.length > 0) return true;
  return held.some((node) => {
    const theirs = claims.instances.get(node.definition);
    const { scope } = node.definition;
    if (scope === 'class' || scope === 'module') return theirs !== undefined;
    return theirs !== undefined && (theirs.size > 1 || !theirs.has(instanceKey(testCase, node)));
  });
}

function wideNodes({ graph }: Case): FixtureNode[] {
  return graph?.nodes.filter(({ definition }) => definition.scope !== 'function') ?? [];
}

function mayAskLate({ graph }: Case): boolean {
  return (graph ? [graph, ...graph.nodes] : []).some(({ inputs }) => inputs.some(({ kind }) => kind === 'request'));
}

function instanceKey(testCase: Case, node: FixtureNode): string {
  const keys = inSetUpOrder([node]).map(({ definition }) => {
    const param = testCase.paramOf(definition);
    return [definition.id, param && paramIdentity(param)];
  });
  return JSON.stringify(keys);
}
