import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openReporter } from '../../dist/report/open.js';
import { ended, failed, reportOf, sink, text } from './support.mjs';

const planned = (tests, more) => ({ type: 'planned', tests, ...more });
const passing = (count, more) => Array.from({ length: count }, (_, index) => ended(`a.ts::A::t${index}`, more));
const lastLine = (report) => report.trimEnd().split('\n').at(-1);

function withEnv(t, values) {
  const before = process.env;
  process.env = { ...before, ...values };
  t.after(() => (process.env = before));
}

describe('progress', () => {
  it('gives each file a row of marks, with the percentage reached', async () => {
    const records = [planned(4), ended('a.ts::A::one'), ...passing(2, { status: 'todo' }), ended('b.ts::B::one')];
    assert.equal(
      await reportOf(records),
      text(`a.ts .tt${' '.repeat(28)}75%`, `b.ts .${' '.repeat(29)}100%`, '', '2 passed, 2 todo'),
    );
  });

  it('wraps a long row within the terminal', async () => {
    assert.equal(
      await reportOf([planned(50), ...passing(50)]),
      text(`a.ts ${'.'.repeat(29)}  58%`, `${'.'.repeat(21)}${' '.repeat(14)}100%`, '', '50 passed'),
    );
  });

  it('names the file before its first test has ended', () => {
    const stream = sink();
    openReporter({ stream }).report({ ...ended('a.ts::A::hangs'), type: 'test-start' });
    assert.deepEqual(stream.chunks, ['a.ts ']);
  });

  it('names no files when several processes report at once', async () => {
    const records = [ended('a.ts::A::t', { lane: 'worker 0' }), ended('b.ts::B::t', { lane: 'worker 1' })];
    assert.equal(await reportOf(records), text('..', '', '2 passed'));
  });

  it('estimates the percentage while files are still to be planned, and never goes back', async () => {
    const [one, two, three, four] = passing(4);
    const records = [planned(1, { awaited: 1 }), one, planned(4), two, three, four];
    assert.deepEqual((await reportOf(records, { verbosity: 1 })).match(/\d+%/g), ['50%', '50%', '60%', '80%']);
  });

  it('gives each test a line under -v, and leaves plain tests out of the percentage', async () => {
    const plain = ended('a.ts::plain', { unplanned: true, lane: 'worker 1' });
    assert.equal(
      await reportOf([planned(2), ended('a.ts::A::t'), plain], { verbosity: 1 }),
      text(
        ' 50% passed  a.ts::A::t (2.0 ms)',
        ' 50% passed  a.ts::plain (2.0 ms, worker 1)',
        '',
        '2 passed, 1 not run',
      ),
    );
  });

  it('puts a note on a line of its own, and goes on with the file', async () => {
    const records = [ended('a.ts::A::one'), { type: 'output', text: 'from the host\n' }, ended('a.ts::A::two')];
    assert.equal(await reportOf(records), text('a.ts .', 'from the host', 'a.ts .', '', '2 passed'));
  });

  it('prints only the closing line of a passing run under -q', async () => {
    const records = [planned(2), ended('a.ts::A::t'), ended('a.ts::A::s', { status: 'skipped', reason: 'why' })];
    assert.equal(await reportOf(records, { verbosity: -1 }), text('1 passed, 1 skipped'));
  });

  it('writes whole lines at once under -s, so that they keep their order with what tests print', () => {
    const stream = sink();
    const reporter = openReporter({ stream, uncaptured: true });
    passing(2).forEach((record) => reporter.report(record));
    assert.deepEqual(stream.chunks, ['passed  a.ts::A::t0 (2.0 ms)\n', 'passed  a.ts::A::t1 (2.0 ms)\n']);
  });

  it('writes marks that were held back without waiting for the next test', async () => {
    const stream = sink();
    const reporter = openReporter({ stream });
    passing(3).forEach((record) => reporter.report(record));
    await new Promise((resolve) => setTimeout(resolve, 60));
    assert.equal(stream.chunks.join(''), 'a.ts ...');
  });
});

describe('the end of a report', () => {
  it('counts every outcome, and says why the run stopped', async () => {
    const records = [
      planned(9, { deselected: 3 }),
      ...passing(3),
      ended('a.ts::A::flaky', { attempts: 2 }),
      failed('a.ts::A::fails'),
      ended('a.ts::A::skips', { status: 'skipped' }),
    ];
    assert.equal(
      lastLine(await reportOf(records, { stopped: 'stopped after 1 failure' })),
      '4 passed (1 flaky), 1 failed, 1 skipped, 3 not run, 3 deselected (stopped after 1 failure)',
    );
  });

  it('says so when nothing ran', async () => {
    assert.equal(await reportOf([planned(0, { deselected: 2 })]), text('no tests ran, 2 deselected'));
  });

  it('gives each reason for skipping and each warning once, and every note', async () => {
    const warning = { type: 'warning', text: 'Two lines\nof advice' };
    const skips = passing(3, { status: 'skipped', reason: 'no docker' });
    assert.equal(
      await reportOf([
        { type: 'note', text: 'Seed 7' },
        warning,
        ...skips,
        ended('a.ts::A::n', { notes: ['hi'] }),
        warning,
      ]),
      text(
        'Seed 7',
        'a.ts sss.',
        '',
        'skipped a.ts::A::t0 and 2 more tests: no docker',
        'note a.ts::A::n: hi',
        'warning Two lines',
        '  of advice',
        '',
        '1 passed, 3 skipped',
      ),
    );
  });
});

describe('colour', () => {
  const isColoured = async (isTTY) =>
    (await reportOf([failed('a.ts::A::t')], { stream: sink({ isTTY }) })).includes('\x1b[31m');

  it('is used on a terminal and nowhere else', async (t) => {
    withEnv(t, { NO_COLOR: '', TERM: 'xterm' });
    assert.deepEqual([await isColoured(true), await isColoured(false)], [true, false]);
  });

  it('is never used under NO_COLOR', async (t) => {
    withEnv(t, { NO_COLOR: '1', FORCE_COLOR: '1', TERM: 'xterm' });
    assert.equal(await isColoured(true), false);
  });
});
