// Runs suites in this process through a fake runner. Import it before declaring any, or node:test runs them too.
import { defaultSettings } from '../../dist/config/defaults.js';
import { claimTests } from '../../dist/declare/registry.js';
import { errorOf } from '../../dist/model/failure.js';
import { Project } from '../../dist/runners/project.js';
import { runsOf } from '../../dist/plan/runs.js';

claimTests();

let trace = [];

/** Adds a line to the trace of the run that is under way. */
export function log(line) {
  trace.push(String(line));
}

/** Plans `classes`, and gives the cases with the engine that runs them and the events that it tells. */
export async function plan(classes, { settings = {}, selection = {}, dry = false } = {}) {
  trace = [];
  const events = [];
  const project = new Project({ ...defaultSettings(), ...settings }, (event) => events.push(event), dry);
  const { cases } = await project.schedule([classes].flat(), selection);
  return { cases, names: cases.map(({ name }) => name), engine: project.engine, events, trace };
}

/**
 * Runs `classes`. `filter` stands for a runner's name filter. Gives the trace, each case as `passed name`, the text of
 * each failed case's error and the full result by name, and the texts of the run's own failures and warnings.
 */
export async function run(classes, { filter = /(?:)/, ...options } = {}) {
  const { cases, engine, events } = await plan(classes, options);
  const ended = new Map();
  const visits = runsOf(cases, (one) => one.test.suite);
  for (const [index, visit] of visits.entries()) {
    const queue = visit.filter(({ name }) => filter.test(name));
    const work = async () => {
      for (let one; (one = queue.shift());) ended.set(one, await engine.runCase(one, { context: { name: one.name } }));
    };
    await Promise.all(Array.from({ length: visit[0].test.suite.concurrency }, work));
    await engine.leaveFor(visits[index + 1]?.[0]);
  }
  await engine.close();

  const inOrder = cases.filter((one) => ended.has(one)).map((one) => [one.name, ended.get(one)]);
  const failed = inOrder.filter(([, { failures }]) => failures.length);
  const told = (type) => events.filter((event) => event.type === type);
  return {
    trace,
    results: inOrder.map(([name, { status }]) => `${status} ${name}`),
    details: Object.fromEntries(inOrder),
    errors: Object.fromEntries(failed.map(([name, { failures }]) => [name, errorOf(failures).message])),
    runErrors: told('failure').map(({ failure }) => errorOf([failure]).message),
    warnings: told('warning').map(({ text }) => text),
    events,
  };
}
