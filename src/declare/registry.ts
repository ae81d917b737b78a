import { entryOf, type AnyFunction, type Class } from '../model/values';
import { has, type Annotation } from './annotation';
import { callSite, type CallSite } from './call-site';

export interface MemberRecord {
  /** Top to bottom. */
  readonly annotations: Annotation[];
  /** The method as the first of our decorators saw it, before a later one could wrap it. */
  readonly written: AnyFunction | undefined;
}

/** What the decorators of one class have said. */
export interface ClassRecord extends CallSite {
  /** Unknown while only standard method decorators have run, since they cannot see their class. */
  class?: Class;
  /** Top to bottom. */
  readonly annotations: Annotation[];
  readonly members: Map<string, MemberRecord>;
}

// A record is keyed by its class, or under standard decorators by that class's metadata object.
const records = new WeakMap<object, ClassRecord>();
const inOrder: ClassRecord[] = [];
const usedBy = new WeakMap<Class, readonly Class[]>();
let claimed = false;
let onTests: (record: ClassRecord) => void = () => {};

export function recordFor(key: object): ClassRecord {
  return entryOf(records, key, () => {
    const record = { ...callSite(), annotations: [], members: new Map() };
    inOrder.push(record);
    return record;
  });
}

/** The record of a class itself, not of its bases. */
export function recordOf(target: Class): ClassRecord | undefined {
  const metadata = Object.hasOwn(target, Symbol.metadata) ? target[Symbol.metadata] : undefined;
  const record = records.get(target) ?? (metadata ? records.get(metadata) : undefined);
  if (record) record.class ??= target;
  return record;
}

/** Every class that has a decorator of ours, in the order of declaration. */
export function declaredClasses(): readonly ClassRecord[] {
  return inOrder;
}

/** For a process that loads a file again: its classes of the time before are no longer declared. */
export function forgetClasses(stale: ReadonlySet<ClassRecord>): void {
  let kept = 0;
  for (const record of inOrder) if (!stale.has(record)) inOrder[kept++] = record;
  inOrder.length = kept;
}

export function isSuite(record: ClassRecord): record is ClassRecord & { class: Class } {
  return record.class !== undefined && has(record.annotations, 'suite');
}

/** A class and its bases, nearest first. */
export function lineage(target: Class): Class[] {
  const classes: Class[] = [];
  for (let at = target; typeof at === 'function' && at.prototype; at = Object.getPrototypeOf(at)) classes.push(at);
  return classes;
}

export function recordUses(base: Class, used: readonly Class[]): void {
  usedBy.set(base, used);
}

/** What a class that `uses()` made stands for. */
export function usesOf(base: Class): readonly Class[] {
  return usedBy.get(base) ?? [];
}

/** `listener` hears of each `@suite` and `@test`, unless the tests have been claimed. */
export function whenTestsAreDeclared(listener: (record: ClassRecord) => void): void {
  onTests = listener;
}

/** For a runner that plans the suites itself, and for a process that imports test files without running them. */
export function claimTests(): void {
  claimed = true;
}

export function areTestsClaimed(): boolean {
  return claimed;
}

export function announceTests(record: ClassRecord): void {
  if (!claimed) onTests(record);
}
