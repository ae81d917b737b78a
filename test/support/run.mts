// Runs suites in this process through a fake runner. Import it before declaring any, or node:test runs them too.
import { readFileSync } from 'node:fs';
import { defaultSettings } from '../../dist/config/defaults.js';
import { claimTests } from '../../dist/declare/registry.js';
import { errorOf } from '../../dist/report/for-runners.js';
import { Pipeline } from '../../dist/worker/pipeline.js';
import { runsOf } from '../../dist/model/lists.js';

claimTests();

let trace = [];

/** Adds a line to the trace of the run that is under way. */
export function log(line) {
  trace.push(String(line));
}

/** A promise that the test settles, so that no order of events depends on a clock. */
export function gate() {
  let open;
  const promise = new Promise((resolve) => (open = resolve));
  return Object.assign(promise, { open });
}

/** Lets everything that is not waiting for a gate or a timer run as far as it can. */
export const tick = () => new Promise((resolve) => setImmediate(resolve));

/** Outlasts the engine's own promises, but lets no timer fire. Under a short limit, `tick` would race with the clock. */
export async function microtasks() {
  for (let left = 1000; left > 0; left--) await undefined;
}

export const never = () => new Promise(() => {});

export function boom(message = 'boom') {
  throw new Error(message);
}

/** Puts, for each `file:line` of a message, the name of what is declared on that line, and leaves stack frames out. */
export function readable(message) {
  return message.replaceAll(/\n {4,}at .*/g, '').replaceAll(/(test\/[\w/.-]+):(\d+)/g, (_, file, line) => {
    let text = readFileSync(file, 'utf8').split('\n')[line - 1];
    while (/\([^()]*\)/.test(text)) text = text.replace(/\([^()]*\)/, ' ');
    return `<${/(?<![@\w])(?!(?:async|class|const|export|get|static)\b)\w+/.exec(text)}>`;
  });
}

/** Plans `classes`, and gives the cases with the engine that runs them and the events that it tells. */
export async function plan(classes, { settings = {}, selection = {}, dry = false } = {}) {
  trace = [];
  const events = [];
  const pipeline = new Pipeline({ ...defaultSettings(), ...settings }, { emit: (event) => events.push(event), dry });
  const { cases } = await pipeline.schedule([classes].flat(), selection);
  return { cases, names: cases.map(({ name }) => name), engine: pipeline.engine, events, trace };
}

/**
 * Runs `classes`. `filter` stands for a runner's name filter. Gives the trace, each case as `passed name`, the text of
 * each failed case's error and the full result by name, and the texts of the run's own failures and warnings.
 * `messages` are the `errors`, made `readable`.
 */
export async function run(classes, { filter = /(?:)/, ...options } = {}) {
  const { cases, engine, events } = await plan(classes, options);
  const ended = new Map();
  const visits = runsOf(cases, (testCase) => testCase.test.suite);
  for (const [index, visit] of visits.entries()) {
    const queue = visit.filter(({ name }) => filter.test(name));
    const work = async () => {
      for (let testCase; (testCase = queue.shift());)
        ended.set(testCase, await engine.runCase(testCase, { context: { name: testCase.name } }));
    };
    await Promise.all(Array.from({ length: visit[0].test.suite.concurrency }, work));
    await engine.leaveFor(visits[index + 1]?.[0]);
  }
  await engine.close();

  const inOrder = cases
    .filter((testCase) => ended.has(testCase))
    .map((testCase) => [testCase.name, ended.get(testCase)]);
  const failed = inOrder.filter(([, { failures }]) => failures.length);
  const told = (type) => events.filter((event) => event.type === type);
  return {
    trace,
    results: inOrder.map(([name, { status }]) => `${status} ${name}`),
    details: Object.fromEntries(inOrder),
    errors: Object.fromEntries(failed.map(([name, { failures }]) => [name, errorOf(failures).message])),
    messages: Object.fromEntries(failed.map(([name, { failures }]) => [name, readable(errorOf(failures).message)])),
    runErrors: told('failure').map(({ failure }) => errorOf([failure]).message),
    warnings: told('warning').map(({ text }) => text),
    events,
  };
}
