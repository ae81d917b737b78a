import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openReporter } from '../../dist/report/open.js';
import { ended, fixture, life, reportOf, sink, text } from './support.mjs';

const server = life(fixture('server', 'session'), [0, 1500, 1600, 1700]);
const cart = (start) =>
  life(fixture('cart', 'function', { paramId: 'empty' }), [start, start + 3, start + 4, start + 5]);
const [one, two] = [cart(1500), cart(1510)];
const places = ended('a.ts::A::places', { duration: 1505, bodyDuration: 1 });
const pays = ended('a.ts::A::pays', { duration: 40, bodyDuration: 35 });
const skips = ended('a.ts::A::skips', { status: 'skipped', reason: 'not today' });
const run = [
  ...server.slice(0, 2),
  ...one.slice(0, 2),
  { ...places, type: 'body-start' },
  ...one.slice(2),
  places,
  skips,
  ...server.slice(2),
];

it('instance records are asked for only by the views that use them', () => {
  const needs = (options) => openReporter({ stream: sink(), ...options }).needs.instances;
  const flags = [{ verbosity: 1 }, { setupShow: true }, { setupPlan: true }, { durations: 0 }];
  assert.deepEqual(flags.map(needs), [false, true, true, true]);
});

describe('--setup-show', () => {
  it('puts each test between its set-ups and teardowns', async () => {
    assert.equal(
      await reportOf(run, { setupShow: true, verbosity: -1 }),
      text(
        'setup    server (session)',
        '        setup    cart[empty] (function)',
        '          run     a.ts::A::places',
        '        teardown cart[empty] (function)',
        '          skipped a.ts::A::skips  not today',
        'teardown server (session)',
        '',
        '1 passed, 1 skipped',
      ),
    );
  });

  it('names the process, and the step that failed', async () => {
    const [start, end] = life(fixture('server', 'session'), [0, 1], 'host');
    assert.match(
      await reportOf([start, { ...end, failed: true }], { setupShow: true }),
      /^\[host\] +setup +server \(session\)\n\[host\] +FAILED +setup of server \(session\)\n/,
    );
  });

  it('claims no pass for a plan', async () => {
    assert.match(await reportOf(run, { setupPlan: true }), /\n1 planned, 1 skipped\n$/);
  });
});

describe('--durations', () => {
  const records = [...run, ...two, pays];

  it("adds up each fixture's instances, and charges no test for its fixtures", async () => {
    assert.equal(
      await reportOf(records, { durations: 0, verbosity: -1 }),
      text(
        'Slowest fixtures, all instances together',
        '    1.60 s  server (session scope, fixtures.ts:3)  1 set-up 1.50 s, teardown 100 ms',
        '    8.0 ms  cart (function scope, fixtures.ts:3)  2 set-ups 6.0 ms, teardown 2.0 ms',
        '',
        'Slowest tests, without their fixtures',
        '     35 ms  a.ts::A::pays',
        '    1.0 ms  a.ts::A::places',
        '',
        '2 passed, 1 skipped',
      ),
    );
  });

  it('shows as many of each as asked', async () => {
    assert.deepEqual((await reportOf(records, { durations: 1, verbosity: -1 })).match(/server|cart|pays|places/g), [
      'server',
      'pays',
    ]);
  });

  it("keeps out of the output of node:test's reporters", async (t) => {
    const write = t.mock.method(process.stderr, 'write', () => true);
    const report = await reportOf(records, { durations: 1, reporter: 'junit' });
    assert.match(report, /<\/testsuites>\n$/);
    assert.match(write.mock.calls[0].arguments[0], /^Slowest fixtures/);
  });
});
