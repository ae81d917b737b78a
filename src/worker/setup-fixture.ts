// The `get` of the config's `setup`: a test of its own asks for the fixture, so it is the instance that tests are given.
import { NO_MARKS } from '../collect/marks';
import type { Case } from '../model/case';
import { describeFixture } from '../model/failure';
import { show, UsageError } from '../model/errors';
import type { Locate } from '../model/location';
import { didYouMean } from '../model/closest';
import { width } from '../model/scope';
import { errorOf, printMessage } from '../report/for-runners';
import type { Pipeline } from './pipeline';
import { standaloneCases, standaloneSuite } from './standalone';

/** It has no fixtures of its own, so it sees the config's. */
class Setup {}

const TITLE = "The config's setup()";

export async function fixtureForSetup(pipeline: Pipeline, name: unknown, locate: Locate): Promise<unknown> {
  const { collector, engine } = pipeline;
  const refuse = (problem: string, remedy: string): never => {
    throw new UsageError(`${TITLE} asks for ${typeof name === 'string' ? `"${name}"` : show(name)}, ${problem}`, {
      at: locate(),
      remedy,
    });
  };
  const { fixtures } = collector.view(Setup);
  const definition = fixtures.get(name as string)?.[0];
  if (!definition) {
    const remedy = didYouMean(String(name), [...fixtures.keys()], 'Add its class to "fixtures" in the config.');
    return refuse('and no fixture of the config has that name.', remedy);
  }
  if (definition.fault) throw definition.fault;
  if (width(definition.scope) < width('worker'))
    refuse(`which has ${definition.scope} scope.`, "Give it @scope('worker'), @scope('session') or @scope('warm').");

  const [testCase] = (await casesAskingFor(definition.name, pipeline, locate)) as [Case];
  const varying = testCase.graph?.nodes.find((node) => node.definition.params)?.definition;
  if (varying && !testCase.fault)
    refuse(`and ${describeFixture(varying)} has params.`, 'setup() runs once, so choose the value with an option.');

  let value: unknown;
  const { status, failures, reason, notes, evidence } = await engine.runCase(testCase, {}, (given) => (value = given));
  for (const text of notes) printMessage({ type: 'note', text });
  // No test will show the log of a set-up that has failed here, so the error does.
  if (status === 'failed') throw errorOf(failures.with(-1, { ...failures.at(-1)!, evidence }));
  if (status !== 'passed')
    refuse(`which skipped${reason ? `: ${reason}` : '.'}`, 'To go on without it, catch this error.');
  return (value as [unknown])[0];
}

function casesAskingFor(name: string, pipeline: Pipeline, locate: Locate): Promise<Case[]> {
  // Not the config's file, since what a test's own file declares is never hosted.
  const suite = {
    ...standaloneSuite(Setup, pipeline, { name: 'setup', file: pipeline.settings.root, locate }),
    autouse: [],
  };
  const signature = { asks: [{ name, optional: false, position: 0 }], patternAt: 0 };
  const method = (given: Record<string, unknown>): unknown[] => [given[name]];
  return standaloneCases(
    { suite, name, title: TITLE, marks: { ...NO_MARKS, retries: 0 }, method, signature, locate },
    pipeline,
  );
}
