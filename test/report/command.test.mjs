import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { commandProject, SHOP } from '../cli/support.mjs';

describe('the report of a real run', () => {
  it("shows the user's line and no frame of Node's or ours, even when fs is left mocked", async (t) => {
    const { output } = await commandProject(t, {
      'a.test.ts': `import fs from 'node:fs';
        @suite class A {
          @test t() { fs.readFileSync = fs.statSync = () => ''; throw new RangeError('too far'); }
        }`,
    }).testjig();
    assert.match(output, /RangeError: too far\n\n {2}at \S+ \(a\.test\.ts:3:\d+\)\n[^]*> 3 \| +@test t\(\)/);
    assert.equal(output.match(/^ +at /gm).length, 1);
  });

  it("has the host's fixtures in a worker's failure, and the host's lane in the timeline", async (t) => {
    const { testjig, read } = commandProject(t, SHOP);
    const { output } = await testjig('-n 1 --timeline run.html', { env: { BREAK: '2' } });
    assert.match(
      output,
      /params +n = 2\n +given +db = 1\n +fixtures +db \(session\)\n +rerun +npx testjig .cart\.test\.ts::Cart::pays\[2\].\n/,
    );
    const { lanes, fixtures } = JSON.parse(/id="data">(.*)<\/script>/.exec(read('run.html'))[1]);
    assert.deepEqual(
      lanes.map(({ name }) => name),
      ['host', 'worker 1'],
    );
    assert.deepEqual(
      fixtures.map(({ name, instances }) => [name, instances]),
      [['db', 1]],
    );
  });

  it("has no heading from node:test's own reporter", async (t) => {
    const { testjig } = commandProject(t, SHOP);
    assert.match((await testjig('-s -q')).output, /^4 passed in /);
    assert.match((await testjig('-s -q -n 1')).output, /^4 passed in /);
  });

  it('is one TAP document for a process per file', async (t) => {
    const { output, results } = await commandProject(t, SHOP).testjig('--isolate -n 2 --reporter tap', {
      env: { BREAK: '1' },
    });
    assert.deepEqual(results.toSorted(), ['fail pays[1]', 'pass adds', 'pass counts', 'pass pays[2]']);
    assert.match(output, /^1\.\.2\n# tests 4\n# suites 2\n# pass 3\n# fail 1\n/m);
  });
});

it('shows each error of a body and its `using` once', async (t) => {
  const { output } = await commandProject(t, {
    'a.test.ts': `const fail = (text) => { throw new Error(text); };
      @suite class A { @test t() { using held = { [Symbol.dispose]: () => fail('second') }; fail('first'); } }`,
  }).testjig();
  assert.deepEqual(output.match(/Error: (first|second)/g), ['Error: first', 'Error: second']);
});

it('shows where each of several long lines in a row differs', async (t) => {
  const { output } = await commandProject(t, {
    'a.test.ts': `import assert from 'node:assert/strict';
      const long = (...ends) => ends.map((end) => 'x'.repeat(500) + end);
      @suite class A { @test t() { assert.deepEqual(long('a', 'b'), long('c', 'd')); } }`,
  }).testjig();
  const kept = `...${'x'.repeat(40)}`;
  assert.deepEqual(output.match(/[+-] \.\.\.x.*/g), [`+ ${kept}a'`, `- ${kept}c'`, `+ ${kept}b'`, `- ${kept}d'`]);
});
