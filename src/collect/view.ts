import { ofKind } from '../declare/annotation';
import { lineage, recordOf, usesOf } from '../declare/registry';
import type { Definition, VisibleFixtures } from '../model/suite';
import { entryOf, type Class } from '../model/values';
import type { Definitions } from './definitions';
import { membersOf, type Member } from './members';
import { askingMember } from './signature';

/** Names are looked up in the class, its bases, `uses()` from last to first, then the config's fixtures. */
export function viewOf(target: Class, everywhere: readonly Class[], definitions: Definitions): VisibleFixtures {
  const sources = withUsed([...everywhere, target], new Set());
  const fixtures = new Map<string, Definition[]>();
  const autouse = new Set<string>();
  for (const source of sources) {
    for (const member of membersOf(source.class).values()) {
      if (member.role === 'test') continue;
      const nearest = definitions.ofMember(member);
      if (nearest.autouse) autouse.add(nearest.name);
      const chain = entryOf(fixtures, nearest.name, () => []);
      for (const definition of overrideChain(member).map((layer) => definitions.ofMember(layer))) {
        const known = chain.indexOf(definition);
        // What two classes both inherit stays behind the overrides of either, unless its own class is named again.
        const named = source.named && definition.maker.kind === 'method' && definition.maker.owner === source.class;
        if (definition.name !== nearest.name || (known >= 0 && !named)) continue;
        if (known >= 0) chain.splice(known, 1);
        chain.unshift(definition);
      }
    }
  }
  return { fixtures, autouse: [...autouse] };
}

/** The classes whose fixtures are visible, outermost first. `named` is false for those that another class brought. */
function withUsed(classes: readonly Class[], seen: Set<Class>, depth = 0): { class: Class; named: boolean }[] {
  return classes.flatMap((owner, index) => {
    const isTarget = depth === 0 && index === classes.length - 1;
    const used = seen.has(owner) ? [] : withUsed(usedBy(owner), seen.add(owner), isTarget ? 1 : 2);
    return [...used, { class: owner, named: depth < 2 }];
  });
}

function usedBy(target: Class): Class[] {
  return lineage(target)
    .toReversed()
    .flatMap((owner) => [
      ...usesOf(owner),
      ...ofKind(recordOf(owner)?.annotations ?? [], 'suite').flatMap(({ uses }) => uses ?? []),
    ]);
}

/** The fixtures that a member overrides, then itself. One that passes its requests on stands in for its base. */
function overrideChain(member: Member): Member[] {
  const { base } = askingMember(member);
  return base?.role === 'fixture' ? [...overrideChain(base), member] : [member];
}
