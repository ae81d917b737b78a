import { has, ofKind, type Annotation } from '../declare/annotation';
import { placeOf, placeOfUndecorated } from '../declare/places';
import { lineage, recordOf, type ClassRecord } from '../declare/registry';
import { UsageError } from '../model/errors';
import type { Locate, Location } from '../model/location';
import { entryOf, type AnyFunction, type Class } from '../model/values';

/** A method that has a decorator of ours, or overrides one that has. */
export interface Member {
  readonly key: string;
  readonly owner: Class;
  /** Missing when no decorator says which it is. */
  readonly role: 'test' | 'fixture' | undefined;
  /** What to call. */
  readonly method: AnyFunction;
  /** What to read the parameters from; missing when the member is not a public instance method. */
  readonly written: AnyFunction | undefined;
  readonly annotations: readonly Annotation[];
  /** The method that it overrides. */
  readonly base: Member | undefined;
  readonly locate: Locate;
}

const flattened = new WeakMap<Class, ReadonlyMap<string, Member>>();

/** The members of a class, inherited ones first. An override keeps the place of what it overrides. */
export function membersOf(owner: Class): ReadonlyMap<string, Member> {
  return entryOf(flattened, owner, () => {
    const [, parent] = lineage(owner);
    const members = new Map(parent && membersOf(parent));
    const record = recordOf(owner);
    for (const key of new Set([...members.keys(), ...(record?.members.keys() ?? [])])) {
      const member = declaredMember(owner, record, key, members.get(key));
      if (member) members.set(key, member);
    }
    return members;
  });
}

function declaredMember(owner: Class, record: ClassRecord | undefined, key: string, base?: Member): Member | undefined {
  // Through the descriptor, so that no getter runs.
  const method: AnyFunction = Object.getOwnPropertyDescriptor(owner.prototype, key)?.value;
  const decorated = record?.members.get(key);
  if (!decorated && typeof method !== 'function') return undefined;
  const annotations = decorated?.annotations ?? [];
  const role = has(annotations, 'test') ? 'test' : has(annotations, 'fixture') ? 'fixture' : base?.role;
  const find = (): Location => {
    if (record) return placeOf(record, key);
    const near = lineage(owner).flatMap((ancestor) => recordOf(ancestor) ?? []);
    return placeOfUndecorated(owner.name, key, near) ?? base!.locate();
  };
  let place: Location | undefined;
  const written = decorated ? decorated.written : method;
  return { key, owner, role, method, written, annotations, base, locate: () => (place ??= find()) };
}

/** A member and those that it overrides and inherits options from, the farthest first. */
export function withOverridden(member: Member): Member[] {
  const { base, role, annotations } = member;
  const startsAfresh = !base || base.role !== role || has(annotations, 'fixture');
  return startsAfresh ? [member] : [...withOverridden(base), member];
}

export function titleOf({ owner, key }: Pick<Member, 'owner' | 'key'>): string {
  return `${owner.name}.${key}`;
}

const ON_FIXTURES = new Set(['fixture', 'scope', 'timeout']);

/** What is wrong with the way that a member is decorated. */
export function faultOfMember(member: Member): UsageError | undefined {
  const { role, annotations, written, locate } = member;
  const fault = (problem: string, remedy: string): UsageError =>
    new UsageError(`${titleOf(member)} ${problem}`, { at: locate(), remedy });
  const declared = faultAmong(titleOf(member), annotations, locate);
  if (declared) return declared;
  if (!written) return fault('is not a public instance method.', 'Only such a method can be a test or a fixture.');
  if (!role) return fault(`has @${annotations[0]!.kind}, but neither @test nor @fixture.`, 'Add one of them.');
  const misplaced = annotations.find(({ kind }) =>
    role === 'fixture' ? !ON_FIXTURES.has(kind) : kind === 'fixture' || kind === 'scope' || kind === 'suite',
  );
  if (!misplaced) return undefined;
  const remedy = misplaced.kind === 'parametrize' ? 'Write @fixture({ params: […] }).' : 'Remove it.';
  return fault(`is a ${role}, and @${misplaced.kind} cannot stand on one.`, remedy);
}

/** What is wrong with the decorators on a class itself. */
export function faultOfClass(target: Class): UsageError | undefined {
  const record = recordOf(target);
  if (!record) return undefined;
  const locate = (): Location => placeOf(record);
  if (!has(record.annotations, 'test')) return faultAmong(target.name, record.annotations, locate);
  return new UsageError(`${target.name} is a class, and @test stands on methods.`, {
    at: locate(),
    remedy: 'Write @suite.',
  });
}

function faultAmong(title: string, annotations: readonly Annotation[], locate: Locate): UsageError | undefined {
  const [fault] = ofKind(annotations, 'fault');
  return fault && new UsageError(`${title}: ${fault.problem}`, { at: locate(), remedy: fault.remedy });
}
