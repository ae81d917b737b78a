import type { Claim } from '../model/lock';
import type { Scope } from '../model/scope';
import type { Ids, Options, ParametrizeOptions } from '../model/settings';
import type { Class, MaybePromise } from '../model/values';

/** A value, or a function that works it out from the options. */
export type Computed<T> = T | ((context: { options: Options }) => T);

/** Any iterable, or a function of the options that gives one. */
export type Values<T = unknown> = Iterable<T> | ((context: { options: Options }) => MaybePromise<Iterable<T>>);

export interface SuiteOptions {
  /** Shown in reports in place of the name of the class. */
  readonly name?: string | undefined;
  /** As `extends uses(…)`, for a class that already extends another. */
  readonly uses?: readonly Class[] | undefined;
  /** Each test depends on the one before it. */
  readonly incremental?: boolean | undefined;
  /** Incremental, and the steps share one instance of the suite and one function scope. */
  readonly scenario?: boolean | undefined;
  /** How many tests run at a time. */
  readonly concurrency?: number | undefined;
}

export interface FixtureOptions<Param = unknown> {
  /** The name to ask for, in place of the name of the method. */
  readonly name?: string | undefined;
  readonly scope?: Computed<Scope> | undefined;
  /** Each test that needs the fixture runs once for each value, which is `request.param`. */
  readonly params?: Values<Param> | undefined;
  readonly ids?: Ids | undefined;
  /** Set up for every test that can see it. */
  readonly autouse?: boolean | undefined;
  /** Its set-up may run beside other such set-ups that it does not depend on. */
  readonly overlap?: boolean | undefined;
}

export interface XfailOptions {
  /** Only errors of this class, or of these, are expected. */
  readonly raises?: Class<unknown> | readonly Class<unknown>[] | undefined;
  /** Whether a pass fails the test. It does by default. */
  readonly strict?: boolean | undefined;
}

export interface Parametrization extends ParametrizeOptions {
  /** One name for plain values, a list for tuples, none for objects. */
  readonly names?: string | readonly string[];
  readonly values: Values;
}

/** What a decorator with params said, of which each method that it stands on has a copy. */
export interface Copied {
  readonly copyOf?: object;
}

/** What one decorator says. `kind` is its name. */
export type Annotation =
  | ({ readonly kind: 'suite' } & SuiteOptions)
  | { readonly kind: 'test'; readonly name?: string }
  | ({ readonly kind: 'fixture' } & FixtureOptions & Copied)
  | { readonly kind: 'scope'; readonly scope: Computed<Scope> }
  | { readonly kind: 'useFixtures'; readonly names: readonly string[] }
  | { readonly kind: 'inputs'; readonly globs: readonly string[] }
  | ({ readonly kind: 'parametrize' } & Parametrization & Copied)
  | { readonly kind: 'where'; readonly keep: (params: Record<string, unknown>) => unknown }
  | { readonly kind: 'skip'; readonly condition: unknown; readonly reason?: string }
  | { readonly kind: 'todo'; readonly reason?: string }
  | { readonly kind: 'only' }
  | ({ readonly kind: 'lock' } & Claim)
  | ({ readonly kind: 'xfail'; readonly condition: unknown; readonly reason?: string } & XfailOptions)
  | { readonly kind: 'mark'; readonly name: string; readonly data: unknown }
  | { readonly kind: 'timeout' | 'retry' | 'order'; readonly amount: number }
  | { readonly kind: 'dependsOn' | 'runsAfter'; readonly suite?: Class; readonly names: readonly string[] }
  /** A decorator that was used wrongly. It fails what it stands on, so that the other tests still run. */
  | { readonly kind: 'fault'; readonly problem: string; readonly remedy: string; readonly role?: Role };

/** What a class or a method is. It stays that when the decorator's arguments are wrong, so that the fault is seen. */
export type Role = 'suite' | 'test' | 'fixture';

export type AnnotationOf<Kind extends Annotation['kind']> = Annotation & { readonly kind: Kind };

export function ofKind<Kind extends Annotation['kind']>(
  annotations: readonly Annotation[],
  ...kinds: Kind[]
): AnnotationOf<Kind>[] {
  return annotations.filter((annotation): annotation is AnnotationOf<Kind> => kinds.includes(annotation.kind as Kind));
}

/** Those of `outer`, and all that these annotations add. Nothing, if that is none. */
export function claimsOf(annotations: readonly Annotation[], outer?: readonly Claim[]): readonly Claim[] | undefined {
  const own = ofKind(annotations, 'lock').map(({ name, limit }) => ({ name, limit }));
  return own.length > 0 ? [...(outer ?? []), ...own] : outer;
}

export function has(annotations: readonly Annotation[], kind: Annotation['kind']): boolean {
  return annotations.some((annotation) => annotation.kind === kind);
}

/** All that `@inputs` names among them, or `undefined` when there is no such decorator. */
export function globsOf(annotations: readonly Annotation[]): string[] | undefined {
  return has(annotations, 'inputs') ? ofKind(annotations, 'inputs').flatMap(({ globs }) => globs) : undefined;
}
