import type { Case, FixtureNode, Prerequisite } from '../model/case';
import { paramIdentity } from '../model/identity';
import type { Definition } from '../model/suite';
import { entryOf } from '../model/values';
import { withPrerequisites } from './select';
import { inSetUpOrder, wideNodesOf } from './set-up-order';

const knownSetUps = new WeakMap<Prerequisite, SetUps>();

/** Lets a chain's steps run first those of its prerequisites which, between two steps, would take fixtures down. */
export function assignPreludes(steps: readonly Case[], unreported: readonly Prerequisite[]): void {
  const byNeeds = new Map<string, Prerequisite[]>();
  for (const step of steps) {
    if (unreported.every((other) => step.prerequisites.includes(other))) continue;
    const [held, asksLate] = [wideNodesOf(step.graph).map((node) => instanceKey(step, node)), mayAskLate(step)];
    if (!held.length && !asksLate) continue;
    const isRival = (other: Prerequisite): boolean => {
      const theirs = entryOf(knownSetUps, other, () => setUpsOf(other));
      return takesDown(step, theirs);
    };
    step.prelude = entryOf(byNeeds, JSON.stringify([held, asksLate]), () => unreported.filter(isRival));
  }
}

/** What a prerequisite and its own prerequisites set up. */
interface SetUps {
  readonly instances: Map<Definition, Set<string>>;
  /** Whether one of them may ask for more while it runs. */
  readonly mayAskLate: boolean;
}

function setUpsOf({ cases }: Prerequisite): SetUps {
  const all = [...withPrerequisites(cases)];
  const instances: SetUps['instances'] = new Map();
  for (const testCase of all)
    for (const node of wideNodesOf(testCase.graph))
      entryOf(instances, node.definition, () => new Set()).add(instanceKey(testCase, node));
  return { instances, mayAskLate: all.some(mayAskLate) };
}

/** A definition has one live instance at a time, which a case of another class, file or param would claim for itself. */
function takesDown(testCase: Case, others: SetUps): boolean {
  const held = wideNodesOf(testCase.graph);
  // A scenario cannot do without its state, so there a `request.get` that may happen counts as one that does.
  if (testCase.scenario && mayAskLate(testCase) && (others.mayAskLate || others.instances.size > 0)) return true;
  if (testCase.scenario && others.mayAskLate && held.length > 0) return true;
  return held.some((node) => {
    const theirs = others.instances.get(node.definition);
    const { scope } = node.definition;
    if (scope === 'class' || scope === 'module') return theirs !== undefined;
    return theirs !== undefined && (theirs.size > 1 || !theirs.has(instanceKey(testCase, node)));
  });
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
