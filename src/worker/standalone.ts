import { BUILTINS } from '../builtins';
import { NO_MARKS } from '../collect/marks';
import { signatureOfFunction } from '../collect/signature';
import { NO_EXTRAS } from '../collect/tests';
import { original } from '../declare/call-site';
import { recordUses, type Standalone } from '../declare/registry';
import type { Case } from '../model/case';
import { show, Skip, UsageError } from '../model/errors';
import type { Suite, Test } from '../model/suite';
import { entryOf, type Class } from '../model/values';
import { casesOf } from '../plan/expand';
import { errorOf, notesOf, printMessage } from '../report/for-runners';
import type { Engine } from '../run/engine';
import type { Pipeline } from './pipeline';

/** Runs plain functions as if each were a test of a suite that uses its fixtures. */
export class Standalones {
  /** By file, and by class of fixtures. */
  readonly #suites = new Map<string, Map<Class, Suite>>();

  constructor(private readonly pipelineOf: (file: string) => Promise<Pipeline>) {}

  async casesOf(
    { via, fixtures, body, site, file }: Standalone,
    name: string,
  ): Promise<{ cases: Case[]; engine: Engine }> {
    const pipeline = await this.pipelineOf(file);
    const locate = (): ReturnType<typeof original> => original(site);
    if (typeof fixtures !== 'function' || typeof body !== 'function') {
      const remedy = `Give it a class of fixtures and a function: ${via}(Backend, ({ server }) => …).`;
      throw new UsageError(`${via}() was given ${show(fixtures)} and ${show(body)}.`, { at: locate(), remedy });
    }
    const inFile = entryOf(this.#suites, file, () => new Map());
    const suite = entryOf(inFile, fixtures, (): Suite => {
      const user = class {};
      recordUses(user, [fixtures]);
      return standaloneSuite(user, pipeline, { name: fixtures.name, file, locate });
    });

    const title = `The function given to ${via}()`;
    const signature = signatureOfFunction(body, title, locate);
    // A function given to run() is no test, so the tests' time limit is not for it.
    const marks = via === 'run' ? { ...NO_MARKS, timeout: Infinity } : NO_MARKS;
    const cases = await standaloneCases({ suite, name, title, marks, method: body, signature, locate }, pipeline);
    return { cases, engine: pipeline.engine };
  }

  /** Gives what the function returns. */
  async run(standalone: Standalone, isClosed: () => boolean): Promise<unknown> {
    const { cases, engine } = await this.casesOf(standalone, 'run');
    const [testCase] = cases as [Case];
    const refusal = (problem: string, remedy: string): Error =>
      new UsageError(problem, { at: testCase.locate(), remedy });
    if (isClosed())
      throw refusal(
        'run() was called after its session had closed.',
        'Await it before the session closes, or open another.',
      );
    if (cases.length > 1) {
      const problem = `The function given to run() runs once, and needs "${testCase.bindings[0]!.name}", which has params.`;
      throw refusal(problem, 'Override that fixture with one that has a single value, in a subclass.');
    }
    let value: unknown;
    const result = await engine.runCase(testCase, {}, (returned) => (value = returned));
    const { status, failures, reason } = result;
    for (const text of notesOf(result)) printMessage({ type: 'note', text });
    if (status === 'passed') return value;
    if (status !== 'failed') throw new Skip(`Skipped${reason ? `: ${reason}` : ''}`);
    throw failures.length === 1 && !failures[0]!.fixture ? failures[0]!.error : errorOf(failures);
  }
}

/** A suite with no tests of its own, which sees the fixtures that `user` does. */
export function standaloneSuite(
  user: Class,
  { collector }: Pipeline,
  own: Pick<Suite, 'name' | 'file' | 'locate'>,
): Suite {
  const plain = { marks: NO_MARKS, incremental: false, scenario: false, concurrency: 1, standalone: true };
  return { ...collector.view(user), ...plain, class: user, tests: [], ...own };
}

export async function standaloneCases(
  test: Pick<Test, 'suite' | 'name' | 'title' | 'marks' | 'method' | 'signature' | 'locate'>,
  { collector, settings }: Pipeline,
): Promise<Case[]> {
  await collector.tables.settled();
  return casesOf(
    { ...NO_EXTRAS, ...test, key: test.name },
    { settings, builtins: BUILTINS, results: [], generated: [] },
  );
}
