import { has, ofKind, type Annotation } from '../declare/annotation';
import { fault } from '../declare/checks';
import { placeOf, placeOfUndecorated, placesOf } from '../declare/places';
import { lineage, recordOf, type ClassRecord } from '../declare/registry';
import { misuseOf, UsageError } from '../model/errors';
import { formatLocation, type Locate, type Location } from '../model/location';
import { entryOf, type AnyFunction, type Class } from '../model/values';
import { writtenTwice } from './twins';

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
    const keys = new Set([...members.keys(), ...(record?.members.keys() ?? [])]);
    const own = [...keys].flatMap((key) => declaredMember(owner, record, key, members.get(key)) ?? []);
    for (const member of own) members.set(member.key, member);
    const ownKeys = own.map(({ key }) => key);
    const repeated = own.flatMap(({ key, annotations }) => (hasRoleTwice(annotations) ? key : []));
    for (const key of writtenTwice(owner, ownKeys, repeated)) members.set(key, asTwins(members.get(key)!, record));
    return members;
  });
}

function hasRoleTwice(annotations: readonly Annotation[]): boolean {
  return annotations.length > 1 && ofKind(annotations, 'test', 'fixture').length > 1;
}

/** It loses the marks that keep a test from running, since they may be those of only one of the two. */
function asTwins(member: Member, record: ClassRecord | undefined): Member {
  const places = record ? placesOf(record, member.key).map(formatLocation) : [];
  const where = places.length > 1 ? `: ${places.join(', ')}` : '';
  const problem = `The class has more than one method of that name, and only the last would run${where}.`;
  const kept = member.annotations.filter(({ kind }) => kind !== 'skip' && kind !== 'todo');
  return { ...member, annotations: [fault(problem, 'Rename one of them.'), ...kept] };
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

export function titleOfMember({ owner, key }: Pick<Member, 'owner' | 'key'>): string {
  return `${owner.name}.${key}`;
}

const ON_FIXTURES = new Set(['fixture', 'scope', 'timeout', 'inputs', 'lock']);

/** What is wrong with the way that a member is decorated. */
export function faultOfMember(member: Member): UsageError | undefined {
  const { role, annotations, written, locate } = member;
  const wrong = (problem: string, remedy: string): UsageError =>
    misuseOf({ title: titleOfMember(member), locate }, problem, remedy);
  const declared = faultAmong(titleOfMember(member), annotations, locate);
  if (declared) return declared;
  if (!written) return wrong('is not a public instance method.', 'Only such a method can be a test or a fixture.');
  if (!role) return wrong(`has @${annotations[0]!.kind}, but neither @test nor @fixture.`, 'Add one of them.');
  const misplaced = annotations.find(({ kind }) =>
    role === 'fixture' ? !ON_FIXTURES.has(kind) : kind === 'fixture' || kind === 'scope' || kind === 'suite',
  );
  if (!misplaced) return undefined;
  const remedy = misplaced.kind === 'parametrize' ? 'Write @fixture({ params: […] }).' : 'Remove it.';
  return wrong(`is a ${role}, and @${misplaced.kind} cannot stand on one.`, remedy);
}

/** What is wrong with the decorators on a class itself. */
export function faultOfClass(target: Class): UsageError | undefined {
  const record = recordOf(target);
  if (!record) return undefined;
  const locate = (): Location => placeOf(record);
  if (!has(record.annotations, 'test')) return faultAmong(target.name, record.annotations, locate);
  return misuseOf({ title: target.name, locate }, 'is a class, and @test stands on methods.', 'Write @suite.');
}

function faultAmong(title: string, annotations: readonly Annotation[], locate: Locate): UsageError | undefined {
  const [first] = ofKind(annotations, 'fault');
  return first && new UsageError(`${title}: ${first.problem}`, { at: locate(), remedy: first.remedy });
}
