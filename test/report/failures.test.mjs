import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { shortPath } from '../../dist/model/location.js';
import { project } from '../support/project.mjs';
import { ended, failed, failure, fixture, reportOf, text } from './support.mjs';

const quietly = (...records) => reportOf(records, { verbosity: -1 });
const thrownAt = (...frames) =>
  failed('a.ts::A::t', '', { failures: [{ phase: 'body', error: { name: 'Error', message: 'no', frames } }] });

describe('a failure', () => {
  it('shows the phase, diff, line, params, fixtures, output and the command to run it again', async (t) => {
    const file = join(project(t, { 'a.ts': 'one\ntwo\nthree\n\tassert.equal(n, 0);\nfive\nsix\n' }).dir, 'a.ts');
    const error = {
      name: 'AssertionError',
      message: 'Expected values to be strictly equal',
      compared: { actual: '1', expected: '0' },
      frames: [`at Orders.refunds (${pathToFileURL(file)}:4:9)`],
    };
    const test = ended('a.ts::Orders::refunds[1]', {
      status: 'failed',
      failures: [{ phase: 'body', error }],
      params: { n: '1' },
      fixtures: [fixture('server', 'session'), fixture('store', 'module', { paramId: 'memory' })],
      output: 'first\n\x1b[31msecond\x1b[0m\n',
    });
    assert.equal(
      await quietly(test),
      text(
        '── FAILED a.ts::Orders::refunds[1]',
        '  Failed in the test body:',
        '  AssertionError: Expected values to be strictly equal',
        '',
        '  + actual - expected',
        '  + 1',
        '  - 0',
        '',
        `  at Orders.refunds (${shortPath(file)}:4:9)`,
        '    2 | two',
        '    3 | three',
        '  > 4 |   assert.equal(n, 0);',
        '      |          ^',
        '    5 | five',
        '',
        '  params    n = 1',
        '  fixtures  server (session), store[memory] (module)',
        '  output    first',
        '            second',
        "  rerun     npx testjig 'a.ts::Orders::refunds[1]'",
        '',
        '1 failed',
      ),
    );
  });

  it('says of an uncaught error which fixture started its source', async () => {
    const failures = [{ ...failure('idle client'), fixture: fixture('pool', 'worker') }];
    assert.match(
      await quietly(failed('a.ts::A::t', '', { failures })),
      /^ {2}Failed in something that pool \(worker scope, fixtures\.ts:3\) started:$/m,
    );
  });

  it('shows every error of a test, each with its fixture and its causes', async () => {
    const error = { ...failure('would not close').error, cause: failure('socket gone').error };
    const failures = [failure('first'), { phase: 'teardown', fixture: fixture('db', 'function'), error }];
    assert.equal(
      await quietly(failed('a.ts::A::t', '', { failures })),
      text(
        '── FAILED a.ts::A::t',
        '  Failed in the test body:',
        '  Error: first',
        '',
        '  Failed in teardown of db (function scope, fixtures.ts:3):',
        '  Error: would not close',
        '',
        '  at fixtures.ts:3:1',
        '',
        '  Caused by:',
        '    Error: socket gone',
        '',
        '  rerun     npx testjig a.ts::A::t',
        '',
        '1 failed',
      ),
    );
  });

  it("shows the project's own line, not that of the package that threw", async (t) => {
    const { dir } = project(t, { 'a.ts': 'mine();', 'node_modules/lib/index.js': 'theirs();' });
    const report = await quietly(
      thrownAt(`at ${join(dir, 'node_modules/lib/index.js')}:1:1`, `at async ${join(dir, 'a.ts')}:1:1`),
    );
    assert.match(report, /lib\/index\.js:1:1\n.*a\.ts:1:1\n {2}> 1 \| mine\(\);/);
  });

  it('names a line once, however deep the recursion and however many causes were made there', async (t) => {
    const frame = `at f (${join(project(t, { 'a.ts': 'f();' }).dir, 'a.ts')}:1:1)`;
    const cause = { name: 'Error', message: 'inner', frames: [frame] };
    const error = { ...cause, frames: [frame, frame, frame], cause };
    const report = await quietly(failed('a.ts::A::t', '', { failures: [{ phase: 'body', error }] }));
    assert.deepEqual(report.match(/at f|> 1|Caused by/g), ['at f', '> 1', 'Caused by', 'at f']);
  });

  it('cuts a very long line around the place', async (t) => {
    const file = join(project(t).dir, 'a.js');
    writeFileSync(file, `${'a'.repeat(500)}HERE${'b'.repeat(500)}`);
    const [code, pointer] = (await quietly(thrownAt(`at ${file}:1:501`))).split('\n').slice(5);
    assert.deepEqual([code.indexOf('HERE'), pointer.indexOf('^'), code.length], [48, 48, 151]);
  });

  it('is told once when one wide set-up fails many tests, and all of them are listed', async () => {
    const failures = [failure('no server', { phase: 'setup', fixture: fixture('server', 'session') })];
    assert.equal(
      await quietly(...['one', 'two'].map((name) => failed(`a.ts::A::${name}`, '', { failures }))),
      text(
        '── FAILED a.ts::A::one',
        '  Failed in set-up of server (session scope, fixtures.ts:3):',
        '  Error: no server',
        '',
        '  at fixtures.ts:3:1',
        '',
        '  notes     1 more test failed with the same error',
        '  rerun     npx testjig a.ts::A::one',
        '',
        'FAILED a.ts::A::one  Error: no server',
        'FAILED a.ts::A::two  Error: no server',
        '',
        '2 failed',
      ),
    );
  });

  it('is told once for a function fixture too, whatever it printed, and again for another error', async () => {
    const inSetUp = (message) => [failure(message, { phase: 'setup', fixture: fixture('db', 'function') })];
    const tests = ['no db', 'no db', 'no disk'].map((message, n) =>
      failed(`a.ts::A::t${n}`, '', { failures: inSetUp(message), output: `pid ${n}` }),
    );
    assert.deepEqual((await quietly(...tests)).match(/(?<=── FAILED a\.ts::A::).*/g), ['t0', 't2']);
  });

  it('of the run is an error, and fails no test', async () => {
    const error = { type: 'failure', failure: failure('bad import', { phase: 'load' }), file: resolve('b.ts') };
    assert.equal(
      await quietly(ended('a.ts::A::t'), error),
      text('── ERROR while loading b.ts', '  Error: bad import', '', '1 passed, 1 error'),
    );
  });

  it('keeps the end of a flood of output, and says how much is left out', async () => {
    const output = Array.from({ length: 1002 }, (_, index) => `line ${index}\n`).join('');
    assert.match(
      await quietly(failed('a.ts::A::t', 'no', { output })),
      /\(2 earlier lines left out; -s shows all\)\n +line 2\n/,
    );
  });

  it('gives a path from the folder where the run started, whatever the root of the id', async () => {
    const report = await quietly(failed('a.ts::A::t', 'no', { file: resolve('packages/shop/a.ts') }));
    assert.match(report, /npx testjig packages\/shop\/a\.ts::A::t\n/);
  });

  it('lets no control character of a user through', async () => {
    const odd = 'a\x1b]0;title\x07\r\x9b2J\u202eb';
    const failures = [failure(odd, { fixture: fixture(odd, 'class', { paramId: odd }), prerequisite: odd })];
    const more = { failures, params: { [odd]: odd }, notes: [odd], output: odd, reason: odd, lane: odd };
    const records = [
      failed(`${odd}::${odd}::${odd}`, '', more),
      failed('a.ts::A::t', odd),
      { type: 'warning', text: odd },
    ];
    const report = await reportOf(records, { verbosity: 1, durations: 0 });
    assert.doesNotMatch(report.replaceAll('\n', ''), /[\p{Cc}\u202e]/u);
    assert.ok(report.includes('::a\\x1b]0;title\\x07\\r\\x9b2J\\u202eb'));
  });
});
