import assert from 'node:assert/strict';
import { it } from 'node:test';
import { BIN } from '../cli/support.mjs';
import { project } from '../support/project.mjs';

const SHARED = `import { fixture, scope } from 'testjig'; import { log } from './log.cjs';
  export class Shared {
    @fixture @scope('session') *server() { log('server up'); yield 80; log('server down'); }
    @fixture @scope('module') *table({ server }) { log('table up'); yield; log('table down'); }
    @fixture *row({ table }) { log('row up'); yield 'row'; log('row down'); }
    @fixture({ params: ['memory', 'disk'] }) store({ request }) { return request.param; }
    @fixture absent({ request }) { request.skip('no service'); }
    @fixture *broken() { yield; throw new Error('e-down'); }
    @fixture @scope('module') *brokenWide() { yield; throw new Error('e-wide'); }
  }`;
const IMPORTS = `import { describe, it } from 'node:test'; import { inject, suite, test, uses } from 'testjig';
  import { log } from './log.cjs'; import { Shared } from './shared.ts';`;

const run = (t, source) => project(t, { 'shared.ts': SHARED, 'a.test.ts': `${IMPORTS} ${source}` }).run();

it('shares wide fixtures among plain tests and the suites of their file', async (t) => {
  const { code, output, results, trace } = await run(
    t,
    `it('one', inject(Shared, ({ row, t }) => log(row + ' ' + t.name)));
    describe('inner', () => { it('two', inject(Shared, async ({ row }) => log(row))); });
    @suite class A extends uses(Shared) { @test three({ table }) { log('three'); } }`,
  );
  assert.deepEqual(results, ['pass one', 'pass two', 'pass three'], output);
  assert.equal(
    trace.join(' | '),
    'server up | table up | row up | row one | row down | row up | row | row down | three | table down | server down',
  );
  assert.equal(code, 0);
});

it('makes a subtest of each param, and reports a skip, a teardown error and an unknown name', async (t) => {
  const { code, output, results, trace } = await run(
    t,
    `it('stores', inject(Shared, ({ store }) => log(store)));
    it('skips', inject(Shared, ({ absent }) => log('never')));
    it('breaks', inject(Shared, ({ broken }) => {}));
    it('misspells', inject(Shared, ({ rov }) => log('never')));`,
  );
  const stores = ['pass stores[memory]', 'pass stores[disk]', 'pass stores'];
  assert.deepEqual(results, [...stores, 'skip skips', 'fail breaks', 'fail misspells'], output);
  assert.deepEqual(trace, ['memory', 'disk']);
  assert.match(output, /The teardown of "broken".*e-down/);
  assert.match(output, /asks for "rov".*\n\s+at a\.test\.ts:5/);
  assert.equal(code, 1);
});

it("does not let t.todo() excuse a teardown's error", async (t) => {
  const { code, output } = await run(t, "it('later', inject(Shared, ({ broken, t }) => t.todo()));");
  assert.match(output, /e-down/);
  assert.equal(code, 1);
});

it("fails the run and no test when a wide fixture's teardown throws", async (t) => {
  const { code, output, results } = await run(t, "it('passes', inject(Shared, ({ brokenWide }) => {}));");
  assert.equal(results[0], 'pass passes');
  assert.match(output, /e-wide/);
  assert.equal(code, 1);
});

it("tells the command which fixture has failed, as a suite's test does", async (t) => {
  const box = project(t, {
    'shared.ts': SHARED,
    'a.test.ts': `${IMPORTS} it('one', inject(Shared, ({ broken }) => {}));`,
  });
  const { output } = await box.run([BIN]);
  assert.match(output, /Failed in teardown of broken \(function scope, shared\.ts:8\):\n {2}Error: e-down\n/);
});
