import { cycle } from '../plan/graph-errors';
import { inSetUpOrder } from '../plan/set-up-order';
import type { Case, Input } from '../model/case';
import { UsageError } from '../model/errors';
import { describeFixture } from '../model/failure';
import type { Definition } from '../model/suite';
import { Instance, isInstance, type Requester } from './instance';
import type { Store } from './store';
import { awaited, type Task } from './task';

/** The fixtures that each case has needed beyond its graph. */
export const neededLate = new WeakMap<Case, Set<Definition>>();

/** `request.get`: opens a fixture for `asker`, and makes that one of its requests. Gives the instance or the value. */
export function* getLate(name: string, asker: Instance, store: Store): Task<unknown> {
  const isGone = (): boolean => asker.state === 'down';
  if (isGone()) throw askedTooLate(name, asker);
  const { requester } = asker;
  const source = yield* requester.findLate ? awaited(requester.findLate(name, asker)) : openLate(name, asker, store);
  if (!isGone()) {
    (asker.late ??= new Map()).set(name, source);
    asker.use(source);
  }
  if (isInstance(source) && source.state === 'failed') throw source.error;
  return source;
}

function* openLate(name: string, asker: Instance, store: Store): Task<unknown> {
  const { requester } = asker;
  const input = resolveFor(name, asker, requester, store);
  return input.kind === 'fixture' ? yield* store.open(input.node, requester, asker) : requester.sourceOf(input);
}

export function askedTooLate(name: string, asker: Instance): UsageError {
  const problem = `has ended, and its request.get() still needs "${name}".`;
  return misuseOfRequest(asker, problem, 'Await request.get() before the teardown.');
}

/** Names the fixture whose `request` it is, or the test for its own. */
export function misuseOfRequest({ definition, requester }: Instance, problem: string, remedy: string): UsageError {
  const who = definition.locate ? `The fixture "${definition.name}"` : requester.title;
  return new UsageError(`${who} ${problem}`, { at: (definition.locate ?? requester.testCase?.locate)?.(), remedy });
}

/** A failed instance that is never live, for a requester that cannot have one of its own while `live` is in use. */
export function refusalOf({ definition, lifetime }: Instance, requester: Requester): Instance {
  const refusal = new Instance(definition, lifetime, undefined, [], requester);
  refusal.state = 'failed';
  const problem = `needs another instance of "${definition.name}" than a test that is running at the same time.`;
  const remedy = 'Ask in a parameter in place of request.get(), so that such tests take turns.';
  refusal.error = new UsageError(`${requester.title} ${problem}`, { at: definition.locate?.(), remedy });
  return refusal;
}

/** Whether each late request of a live instance still means the same thing to this requester. */
export function* lateRequestsHold(live: Instance, requester: Requester, store: Store): Task<boolean> {
  for (const [name, before] of live.late ?? []) {
    let input: Input;
    try {
      input = resolveFor(name, live, requester, store);
    } catch {
      // Setting it up anew will meet the same error, as its own.
      return false;
    }
    const now = input.kind === 'fixture' ? yield* store.peek(input.node, requester) : requester.sourceOf(input);
    if (!Object.is(now, before)) return false;
  }
  return true;
}

function resolveFor(name: string, asker: Instance, { testCase }: Requester, store: Store): Input {
  return resolveLate(name, asker.definition, testCase!, store, (needed) => ringThrough(asker, needed, new Set()));
}

/** What `request.get(name)` means to a case. `ringTo` finds a way from what that needs back to the asker. */
export function resolveLate(
  name: string,
  asker: Definition,
  testCase: Case,
  store: Store,
  ringTo: (needed: readonly Definition[]) => Definition[] | undefined,
): Input {
  const { test } = testCase;
  // Only the test's own `request` has no place.
  const input = testCase.graph!.resolveLate(name, asker.locate && asker, test);
  if (input.kind !== 'fixture') return input;
  const needed = inSetUpOrder([input.node]).map(({ definition }) => definition);
  neededLate.set(testCase, new Set([...(neededLate.get(testCase) ?? []), ...needed]));

  const ring = ringTo(needed);
  if (ring) throw cycle(test, [...new Set([...ring, input.node.definition])]);
  const unchosen = needed.find((definition) => definition.params && !testCase.paramOf(definition));
  if (!unchosen && needed.some(({ locks }) => locks)) store.openLocks().allowLate(needed, testCase);
  if (!unchosen) return input;
  const problem = `request.get('${name}') needs ${describeFixture(unchosen)}, whose params ${test.title} does not run through.`;
  const remedy = `Cases are made before anything runs, so ask for "${unchosen.name}" in a parameter or with @useFixtures.`;
  throw new UsageError(problem, { at: (asker.locate ?? test.locate)(), remedy });
}

/** The way from one of `needed` down to `instance`, through those that hold its value or are waiting for it. */
function ringThrough(instance: Instance, needed: readonly Definition[], seen: Set<Instance>): Definition[] | undefined {
  if (needed.includes(instance.definition)) return [instance.definition];
  seen.add(instance);
  for (const above of [...(instance.awaitedBy ?? []), ...(instance.users ?? [])]) {
    const ring = seen.has(above) ? undefined : ringThrough(above, needed, seen);
    if (ring) return [...ring, instance.definition];
  }
  return undefined;
}
