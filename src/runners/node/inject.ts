import type { TestContext } from 'node:test';
import type { TestRunner } from '../../declare/registry';
import type { MaybePromise } from '../../model/values';
import type { Entry } from '../../worker/adapter';
import { CaseEntry, type NotesFor } from '../../worker/entries';
import type { Session } from '../../worker/session';
import type { CallAt } from './locations';
import { runEntry } from './register';

const injected = new WeakSet<object>();

/** Whether the engine runs this body of a plain test, and so keeps its time limit. */
export function isInjected(body: object): boolean {
  return injected.has(body);
}

/** Runs a function as the body of a plain node:test test. When its fixtures have params, each case is a subtest. */
export function injectInto(
  session: Session,
  notesFor?: NotesFor,
  callFrom?: (places: readonly Entry[]) => CallAt,
): NonNullable<TestRunner['inject']> {
  return (standalone) => {
    const body = async (t: TestContext): Promise<void> => {
      const { cases, engine } = await session.standalones.casesOf(standalone, t.name);
      const entries = cases.map((testCase) => new CaseEntry(testCase, engine, () => session.activeGuard, notesFor));
      if (cases.length === 1 && !cases[0]!.bindings.length) return runEntry(entries[0]!, t);
      const callAt = callFrom?.(entries);
      for (const entry of entries) {
        const run = (subtest: TestContext): MaybePromise<void> => runEntry(entry, subtest);
        await (callAt ? callAt(entry, t.test.bind(t), entry.name, run) : t.test(entry.name, run));
      }
    };
    injected.add(body);
    return body;
  };
}
