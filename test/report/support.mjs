// Records written by hand, and a report that goes to a string.
import { resolve } from 'node:path';
import { openReporter } from '../../dist/report/open.js';

/** The end of `a.test.ts::Orders::places`, which passed unless `more` says otherwise. */
export function ended(id, more = {}) {
  const [file, ...suites] = id.split('::');
  const name = suites.pop();
  const times = { at: 10, duration: 2 };
  return { type: 'test-end', lane: 'main', id, file: resolve(file), suites, name, status: 'passed', ...times, ...more };
}

export function failure(message, more = {}) {
  return { phase: 'body', error: { name: 'Error', message, frames: [] }, ...more };
}

export function failed(id, message = 'broken', more = {}) {
  return ended(id, { status: 'failed', failures: [failure(message)], ...more });
}

export function fixture(name, scope, more = {}) {
  return { name, scope, location: { file: resolve('fixtures.ts'), line: 3, column: 1 }, ...more };
}

let instances = 0;

/** The records of one instance, for as many of its four moments as `times` has. */
export function life(ofFixture, times, lane = 'main') {
  const instance = instances++;
  const types = ['setup-start', 'setup-end', 'teardown-start', 'teardown-end'];
  return times.map((at, index) => ({ type: types[index], lane, at, instance, fixture: ofFixture }));
}

export function sink(properties = {}) {
  const chunks = [];
  return { chunks, write: (text) => chunks.push(String(text)), ...properties };
}

/** The text of a report, without the time in its closing line. The records go through JSON, as between processes. */
export async function reportOf(records, { stream = sink({ columns: 40 }), stopped, ...options } = {}) {
  const reporter = await openReporter({ stream, ...options });
  for (const record of records) reporter.report(JSON.parse(JSON.stringify(record)));
  await reporter.end({ stopped });
  return stream.chunks.join('').replace(/ in [\d.]+ m?s(?=.*\n$)/, '');
}

export const text = (...lines) => `${lines.join('\n')}\n`;
