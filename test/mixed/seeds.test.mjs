// For a longer run: SEEDS=1-500 PROCESS_SEEDS=1-50 node scripts/test.mjs test/mixed
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { BIN } from '../cli/support.mjs';
import { NODE_TEST, project, withoutCoverage } from '../support/project.mjs';
import { run } from '../support/run.mts';
import { generate } from './generate.mjs';

withoutCoverage();

function seedsOf(range) {
  const [, first, last = first] =
    /^(\d+)(?:-(\d+))?$/.exec(range) ?? assert.fail(`"${range}" is no range such as 1-500.`);
  return Array.from({ length: last - first + 1 }, (_, at) => Number(first) + at);
}

/** Whatever came up goes down once, and is up for as long as anything uses it. */
function checkLifetimes(trace) {
  const live = new Map();
  for (const line of trace) {
    const [event, ...ids] = line.split(' ');
    const check = (holds, fault) => holds || assert.fail(`"${line}": ${fault}\n${trace.join('\n')}`);
    for (const id of event === 'up' ? ids.slice(1) : ids) check(live.has(id), `${id} is not up`);
    if (event === 'up') live.set(ids[0], ids.slice(1));
    if (event !== 'down') continue;
    live.delete(ids[0]);
    for (const [user, needs] of live) check(!needs.includes(ids[0]), `${user} still uses it`);
  }
  assert.deepEqual([...live.keys()], [], 'these never went down');
}

/** Each result is `pass S0t1[2]` or the like. */
function checkReportedOnce(results, counts) {
  const names = results.map((result) => result.split(' ')[1]);
  assert.deepEqual(names, [...new Set(names)]);
  const found = {};
  for (const [test] of names.map((name) => name.split('['))) found[test] = (found[test] ?? 0) + 1;
  assert.deepEqual(found, counts);
}

describe('a random suite, in this process', () => {
  for (const seed of seedsOf(process.env.SEEDS ?? '1-20')) {
    it(`seed ${seed}`, async (t) => {
      const { files, counts } = generate(seed);
      const box = project(t, files);
      const classes = [];
      for (const file of ['a.test.ts', 'b.test.ts'])
        classes.push(...Object.values(await import(pathToFileURL(join(box.dir, file)))));
      const { results, errors } = await run(classes);
      for (const error of Object.values(errors)) assert.match(error, /failed|flaky|timed out/i);
      checkLifetimes(box.trace());
      checkReportedOnce(results, counts);
    });
  }
});

describe('a random suite, in real processes', { concurrency: 2 }, () => {
  const command = [BIN, '--reporter', 'tap'];
  for (const seed of seedsOf(process.env.PROCESS_SEEDS ?? '1-2')) {
    it(`seed ${seed}`, async (t) => {
      const { files, counts, acrossFiles } = generate(seed);
      const box = project(t, files);
      // Where another process reports a prerequisite, its failure fails the dependents, and does not skip them.
      const comparable = (result) =>
        acrossFiles.some((name) => result.includes(name)) ? result.replace(/^skip/, 'fail') : result;
      let first;
      for (const args of [command, [...command, '-n', '2'], NODE_TEST]) {
        const { code, trace, results: all } = await box.run(args);
        // A wide fixture's teardown that fails is reported as a test too.
        const results = all
          .filter((result) => /^\w+ S\dt\d/.test(result))
          .map(comparable)
          .sort();
        checkLifetimes(trace);
        checkReportedOnce(results, counts);
        assert.equal(code, all.some((result) => result.startsWith('fail')) ? 1 : 0);
        assert.deepEqual({ code, results }, (first ??= { code, results }));
      }
    });
  }
});
