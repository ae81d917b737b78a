import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { suiteProject } from '../support/stack.mjs';

const DIRECT = ['--require', 'testjig/register', '--test-reporter=tap', 'a.test.ts'];
const NEXT = `@test next() { log('next'); }`;
const IN_ORDER = ['pool up', 'row up', 'row down', 'next', 'pool down'];

describe('a fault in a test fails it, and later tests run', { concurrency: 2 }, () => {
  const faults = {
    'an error from a timer': [`setTimeout(() => { throw new Error('stray'); }); await hang();`, /stray/],
    'an unhandled rejection': [`void Promise.reject(new Error('stray')); await hang();`, /stray/],
    'process.exit': [`process.exit(0); log('went on');`, /process\.exit\(0\) was called/],
    'process.exit inside a try': [`try { process.exit(3); } catch {}`, /process\.exit\(3\) was called/],
    'an imported exit, from a timer': [`setTimeout(exit); await hang();`, /process\.exit\(\) was called/],
    'a wait that can never settle': [`await new Promise(() => {});`, /can never settle/],
  };
  for (const [fault, [body, shown]] of Object.entries(faults)) {
    it(fault, async (t) => {
      const run = await suiteProject(t, `@test async first({ row }) { ${body} } ${NEXT}`).run(DIRECT);
      assert.deepEqual([run.code, run.results, run.trace], [1, ['fail first', 'pass next'], IN_ORDER]);
      assert.match(run.output, shown);
    });
  }
});

describe('a guarded process', { concurrency: 2 }, () => {
  it('lets a test wait for a timer that does not keep the process alive', async (t) => {
    const run = await suiteProject(t, `@test async waits() { await sleep(20, 0, { ref: false }); }`).run(DIRECT);
    assert.deepEqual([run.code, run.results], [0, ['pass waits']]);
  });

  it('shows process.exit in a teardown once, and runs the other clean-ups', async (t) => {
    const members = `@fixture *quits({ row }) { yield; process.exit(); } @test first({ quits }) {} ${NEXT}`;
    const run = await suiteProject(t, members).run(DIRECT);
    assert.deepEqual([run.results, run.trace], [['fail first', 'pass next'], IN_ORDER]);
    assert.doesNotMatch(run.output, /2 errors/);
  });

  it('names the wide fixture whose resource threw', async (t) => {
    const members = `@fixture @scope('module') feed() { return setInterval(() => { if (this.constructor.armed) { this.constructor.armed = false; throw new Error('feed broke'); } }, 5).unref(); }
      @test async first({ feed }) { this.constructor.armed = true; await hang(); }`;
    const { results, output } = await suiteProject(t, members).run(DIRECT);
    assert.deepEqual(results, ['fail first']);
    assert.match(output, /Something that "feed" \(module scope, a\.test\.ts:\d+\) started failed: Error: feed broke/);
  });

  for (const [shape, value, pool] of [
    ['an emitter', 'clients', 'clients'],
    ['a record that holds an emitter', '{ clients, get url() { throw 1; } }', 'clients.clients'],
  ]) {
    it(`names the wide fixture that gave ${shape}, whoever made it connect`, async (t) => {
      const members = `@fixture @scope('module') clients() { const clients = new EventEmitter(); globalThis.seen = clients; return ${value}; }
        @test connects({ clients }) { new Promise((resolve) => (globalThis.go = resolve)).then(() => setImmediate(() => ${pool}.emit('error', new Error('idle client')))); }
        @test async queries({ clients }) { go(); await hang(); }`;
      const top = `import { EventEmitter } from 'node:events'; process.on('exit', () => log('listeners ' + seen.eventNames().length));`;
      const { results, output, trace } = await suiteProject(t, members, top).run(DIRECT);
      assert.deepEqual([results, trace], [['pass connects', 'fail queries'], ['listeners 0']]);
      assert.match(
        output,
        /Something that "clients" \(module scope, a\.test\.ts:\d+\) started failed: Error: idle client/,
      );
    });
  }

  it('blames no innocent test for what an earlier one left running', async (t) => {
    const members = `@test leaks() { const timer = setInterval(() => { if (globalThis.go) { clearInterval(timer); go(); throw new Error('late'); } }, 5); }
      @test async innocent() { await new Promise((resolve) => (globalThis.go = resolve)); }`;
    const { code, results, output } = await suiteProject(t, members).run(DIRECT);
    assert.deepEqual([code, results.slice(0, 2)], [1, ['pass leaks', 'pass innocent']]);
    assert.match(output, /Something that A\.leaks started/);
  });

  it("leaves a plain test's uncaught error to node:test", async (t) => {
    const plain = `import { it } from 'node:test'; it('plain', async () => { setTimeout(() => { throw new Error('its own'); }); await sleep(200); });`;
    const { results } = await suiteProject(t, NEXT, plain).run(DIRECT);
    assert.deepEqual(results.toSorted(), ['fail plain', 'pass next']);
  });

  it('fails, and names what is up, when code reaches the real exit', async (t) => {
    const run = await suiteProject(t, `@test first({ row }) { real(0); }`, 'const real = process.exit;').run(DIRECT);
    assert.equal(run.code, 1);
    assert.match(run.output, /Not torn down: "row".*\nNot torn down: "pool"/);
  });
});
