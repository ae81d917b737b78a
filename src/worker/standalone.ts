import { BUILTINS } from '../builtins';
import { NO_MARKS } from '../collect/marks';
import { signatureOfFunction } from '../collect/signature';
import { NO_EXTRAS } from '../collect/tests';
import { original, type CallSite } from '../declare/call-site';
import { recordUses } from '../declare/registry';
import type { Case } from '../model/case';
import { show, UsageError } from '../model/errors';
import type { Suite, Test } from '../model/suite';
import { entryOf, type AnyFunction, type Class } from '../model/values';
import { casesOf } from '../plan/expand';
import type { Project } from './pipeline';

/** A plain function that asks for fixtures, as `inject()` and `session.run()` are given one. */
export interface Standalone extends CallSite {
  /** What it was passed to, for messages: `inject` or `run`. */
  readonly via: string;
  readonly name: string;
  readonly fixtures: Class;
  readonly body: AnyFunction;
}

const suites = new WeakMap<Project, Map<string, Map<Class, Suite>>>();

/** The cases of a function, as if it were a test of a suite that uses its fixtures. */
export async function casesOfFunction(
  { via, name, fixtures, body, site, file }: Standalone,
  project: Project,
): Promise<Case[]> {
  const { collector, settings } = project;
  const locate = (): ReturnType<typeof original> => original(site);
  if (typeof fixtures !== 'function' || typeof body !== 'function') {
    const remedy = `Give it a class of fixtures and a function: ${via}(Backend, ({ server }) => …).`;
    throw new UsageError(`${via}() was given ${show(fixtures)} and ${show(body)}.`, { at: locate(), remedy });
  }
  const inFile = entryOf(
    entryOf(suites, project, () => new Map()),
    file,
    () => new Map(),
  );
  const suite = entryOf(inFile, fixtures, (): Suite => {
    const user = class {};
    recordUses(user, [fixtures]);
    const plain = { marks: NO_MARKS, incremental: false, scenario: false, concurrency: 1, standalone: true };
    return { ...collector.view(user), ...plain, class: user, name: fixtures.name, file, tests: [], locate };
  });

  const title = `The function given to ${via}()`;
  const signature = signatureOfFunction(body, title, locate);
  const test: Test = { ...NO_EXTRAS, marks: NO_MARKS, suite, key: name, name, title, method: body, signature, locate };
  await collector.tables.settled();
  return casesOf(test, { settings, builtins: BUILTINS, results: [], generated: [] });
}
