import type { TestContext } from 'node:test';
import type { Location } from '../model/location';
import type { Settings } from '../model/settings';
import { entryOf, type AnyFunction, type Class } from '../model/values';
import { METADATA } from '../platform/decorator-metadata';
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
let runner: TestRunner | undefined;
let startDefaultRunner = (): TestRunner => ({});

export function recordFor(key: object): ClassRecord {
  return entryOf(records, key, () => {
    const record = { ...callSite(), annotations: [], members: new Map() };
    inOrder.push(record);
    return record;
  });
}

/** The record of a class itself, not of its bases. */
export function recordOf(target: Class): ClassRecord | undefined {
  const metadata = Object.hasOwn(target, METADATA) ? target[METADATA] : undefined;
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

/** A plain function that asks for fixtures, as `inject()` and `session.run()` are given one. */
export interface Standalone extends CallSite {
  /** What it was passed to, for messages: `inject` or `run`. */
  readonly via: string;
  readonly fixtures: Class;
  readonly body: AnyFunction;
}

/** Where the `get` of the config's `setup` finds its fixtures. */
export interface SetupSession {
  readonly isClosed: boolean;
  fixtureForSetup(settings: Settings, name: unknown, at: Location | undefined): Promise<unknown>;
  close(): Promise<void>;
}

/** Whoever runs the tests that this process declares. */
export interface TestRunner {
  /** Is told of each `@suite` and `@test`. */
  declared?(record: ClassRecord): void;
  /** Gives the body of a plain node:test test. */
  inject?(standalone: Standalone): (t: TestContext) => Promise<void>;
  /** For a preload, which runs `setup` before any test is declared: the session that the tests will have. */
  sessionForSetup?(): SetupSession;
  /** Is told that the test file is about to load, when `setup` has used that session. */
  closeAfterFile?(): void;
}

/** `start` is called when the first test is declared, unless the tests have been claimed by then. */
export function runTestsByDefault(start: () => TestRunner): void {
  startDefaultRunner = start;
}

/** For a runner that plans the suites itself, and for a process that imports test files without running them. */
export function claimTests(by: TestRunner = {}): void {
  runner = { inject: runner?.inject, ...by };
}

export function testRunner(): TestRunner {
  return (runner ??= startDefaultRunner());
}

export function announceTests(record: ClassRecord): void {
  testRunner().declared?.(record);
}
