import type { TestContext } from 'node:test';
import { CaseEntry } from '../../worker/case-entry';
import type { NodeRun } from './adapter';
import type { Standalone } from '../../worker/standalone';

/** Runs a function as the body of a plain node:test test. When its fixtures have params, each case is a subtest. */
export async function runInjected(
  injected: Omit<Standalone, 'name'>,
  t: TestContext,
  { session, run }: Pick<NodeRun, 'session' | 'run'>,
): Promise<void> {
  const { cases, engine } = await session.casesOf({ ...injected, name: t.name });
  const entries = cases.map((one) => new CaseEntry(one, engine));
  if (cases.length === 1 && !cases[0]!.bindings.length) return run(entries[0]!, t);
  for (const entry of entries) await t.test(entry.name, (subtest) => run(entry, subtest));
}
