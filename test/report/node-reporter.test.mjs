import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { ReportError } from '../../dist/model/errors.js';
import { stripVTControlCharacters } from 'node:util';
import { NodeEvents } from '../../dist/report/node-events.js';
import { project } from '../support/project.mjs';
import { ended, failed, failure, fixture, reportOf } from './support.mjs';

const [first, second] = [{ lane: 'worker 0' }, { lane: 'worker 1' }];
const location = { file: '/p/b.ts', line: 7, column: 3 };
const teardown = failure('would not close', { phase: 'teardown', fixture: fixture('db', 'module') });
const twoWorkers = [
  ended('a.ts::Orders::places', first),
  failed('b.ts::Users::joins', 'no room', { ...second, location }),
  { type: 'failure', failure: teardown },
  ended('a.ts::Orders::pays::by card', first),
  ended('a.ts::Orders::pays', first),
  ended('b.ts::Users::leaves', { ...second, status: 'skipped', reason: 'joins failed' }),
  ended('c.ts::plain', { ...first, status: 'todo' }),
];
const tap = (records, options) => reportOf(records, { reporter: 'tap', ...options });
const outline = (report) => report.split('\n').filter((line) => /^ *((not )?ok \d|1\.\.)/.test(line));

describe("node:test's reporters", () => {
  it('get the suites of several processes whole, nested and numbered as one run', async () => {
    assert.deepEqual(outline(await tap(twoWorkers)), [
      '    ok 1 - places',
      '        ok 1 - by card',
      '        1..1',
      '    ok 2 - pays',
      '    1..2',
      'ok 1 - Orders',
      '    not ok 1 - joins',
      '    ok 2 - leaves # SKIP joins failed',
      '    1..2',
      'not ok 2 - Users',
      'ok 3 - plain # TODO',
      'not ok 4 - error in teardown of db (module scope, fixtures.ts:3)',
      '1..4',
    ]);
  });

  it('get the counts, the place of a failure, and which results are suites', async () => {
    const report = await tap(twoWorkers);
    assert.match(report, /# tests 7\n# suites 2\n# pass 3\n# fail 2\n# cancelled 0\n# skipped 1\n# todo 1\n/);
    assert.match(report, /location: '\/p\/b\.ts:7:3'\n.*\n +error: 'no room'/);
    assert.equal(report.match(/type: 'suite'/g).length, 2);
  });

  it("hear of a test at once, unless another process's suite is under way", () => {
    const passed = [];
    const events = new NodeEvents(({ type, data }) => type === 'test:pass' && passed.push(data.name));
    for (const record of [ended('a.ts::A::a1', first), ended('b.ts::B::b1', second), ended('a.ts::A::a2', first)])
      events.report(record);
    assert.deepEqual(passed, ['a1', 'a2']);
    events.report({ type: 'lane-end', ...first });
    assert.deepEqual(passed, ['a1', 'a2', 'A', 'b1']);
  });

  it('keep apart tests of the same name, and suites of the same name in two files', async () => {
    const records = ['a.ts::A::t', 'a.ts::A::t', 'b.ts::A::t', 'b.ts::p', 'b.ts::p'].map((id) => ended(id));
    assert.deepEqual(
      outline(await tap(records))
        .map((line) => line.trim())
        .join(' | '),
      'ok 1 - t | ok 2 - t | 1..2 | ok 1 - A | ok 1 - t | 1..1 | ok 2 - A | ok 3 - p | ok 4 - p | 1..4',
    );
  });

  it('are told every error of a test, with its fixture, diff and causes', async () => {
    const error = {
      ...failure('unequal').error,
      compared: { actual: '1', expected: '2' },
      cause: failure('deeper').error,
    };
    const report = await tap([failed('a.ts::A::t', '', { failures: [{ phase: 'body', error }, teardown] })]);
    assert.match(
      report,
      /unequal\s+\+ actual - expected\s+\+ 1\s+- 2\s+Caused by:\s+Error: deeper\s+Also failed in teardown of db .*\s+Error: would not close/,
    );
  });

  it('show output, notes, warnings and why the run stopped', async () => {
    const records = [
      { type: 'output', text: 'from the host' },
      { type: 'warning', text: 'mind' },
      ended('a.ts::A::t', { output: 'ok 9 - printed\n', notes: ['flaky'] }),
    ];
    const comments = (await tap(records, { stopped: 'interrupted' })).match(/# (?!Subtest).*/g).slice(0, 5);
    assert.deepEqual(comments, ['# from the host', '# ok 9 - printed', '# flaky', '# Warning: mind', '# interrupted']);
  });

  it('junit has a failure for a wide teardown, and no character that XML forbids', async () => {
    const report = await reportOf([...twoWorkers, failed('a.ts::A::t[\0<]', 'bell\x07')], { reporter: 'junit' });
    assert.match(report, /<testcase name="joins" classname="Users"[^]*<failure [^]*classname="Users"[^>]*>\s*<skipped/);
    assert.match(report, /<error [^>]*would not close/);
    assert.match(report, /<testcase name="t\[\\x00&lt;\]"/);
    assert.doesNotMatch(report, /[^\P{Cc}\n\t]/u);
  });

  it('spec and dot work', async () => {
    const plain = async (reporter) => stripVTControlCharacters(await reportOf(twoWorkers, { reporter }));
    assert.match(await plain('spec'), /▶ Users\n {2}✖ joins[^]*failing tests:[^]*Error: no room/);
    assert.match(await plain('dot'), /^\.{4}X\.X\.X\n/);
  });
});

describe('a reporter module', () => {
  const named = (t, source) => ({ reporter: join(project(t, { 'mine.js': source }).dir, 'mine.js') });

  it('may be a generator', async (t) => {
    const source = `export default async function* (events) {
      for await (const { type, data } of events) if (type === 'test:fail') yield data.name + ':' + data.line + ' ';
    }`;
    assert.equal(await reportOf([failed('a.ts::t', 'no', { location })], named(t, source)), 't:7 ');
  });

  it('may be a transform stream', async (t) => {
    const source = `import { Transform } from 'node:stream';
      export default new Transform({ writableObjectMode: true, transform: ({ type, data }, _, done) =>
        done(null, type === 'test:summary' ? 'passed ' + data.counts.passed : undefined) });`;
    assert.equal(await reportOf(twoWorkers, named(t, source)), 'passed 3');
  });

  it('that throws fails the run at its end', async (t) => {
    const source = `export default async function* (events) { for await (const event of events) throw new Error('oops'); }`;
    await assert.rejects(reportOf(twoWorkers, named(t, source)), (error) => {
      // The command prints only the message of such an error, and so none of its own frames.
      assert.ok(error instanceof ReportError);
      assert.match(error.message, /mine\.js" failed: oops \(\S*mine\.js:1\)$/);
      return true;
    });
  });

  it('that is missing, broken or no reporter is wrong usage', async (t) => {
    const refused = (options, message) => assert.rejects(reportOf([], options), { name: 'UsageError', message });
    await refused({ reporter: 'junti' }, 'No reporter is named "junti".\nDid you mean "junit"?');
    await refused(named(t, 'import "absent";'), /did not load: Cannot find package 'absent'/);
    await refused(named(t, 'export default 1;'), /is not a reporter\./);
  });

  it('that would print only coverage is wrong usage', () =>
    assert.rejects(reportOf([], { reporter: 'lcov' }), {
      name: 'UsageError',
      message:
        'The reporter "lcov" prints coverage, which testjig does not measure.\n' +
        'Run the command under c8: npx c8 --reporter lcov testjig',
    }));
});
