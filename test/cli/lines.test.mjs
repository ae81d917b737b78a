import assert from 'node:assert/strict';
import { it } from 'node:test';
import { parseExpression } from '../../dist/config/expression.js';
import { commandProject } from './support.mjs';

const SOURCE = `import { describe, it } from 'node:test';
describe('outer', () => {
  const shared = 1;
  it('first', () => {
    log('first');
  });
  it.skip('second', () => {});
});
class Base {
  @test inherited() { log('inherited'); }
}
@suite
class A extends Base {
  @fixture db() {}
  @test
  @parametrize('n', [
    { a: 1 },
  ])
  typed({ n }): { a: 1 } | void {
    log(\`}\${'typed'}\`);
  }

  @test last() { log('last'); }
}
const after = 1;`;

it('a line selects the test that holds it, or else the suite', async (t) => {
  const typed = ['typed[n0]'];
  const expected = {
    3: ['first', 'second'],
    6: ['first'],
    7: ['second'],
    10: ['inherited'],
    15: typed,
    17: typed,
    21: typed,
  };
  expected[12] = expected[14] = expected[22] = ['inherited', ...typed, 'last'];
  // A copy of the file for each line, so that one run answers for all.
  const lines = Object.keys(expected);
  const box = commandProject(t, Object.fromEntries(lines.map((line) => [`f${line}.test.ts`, SOURCE])));
  const { output } = await box.testjig(['-v', ...lines.map((line) => `f${line}.test.ts:${line}`)]);
  const ranIn = (line) => output.match(new RegExp(`(?<=f${line}\\.test\\.ts::\\w+::)\\S+`, 'g'));
  assert.deepEqual(Object.fromEntries(lines.map((line) => [line, [...new Set(ranIn(line))]])), expected);
});

it('lines and names add up, in workers too, and a line outside every test is wrong usage', async (t) => {
  const box = commandProject(t, { 'a.test.ts': SOURCE });
  const { code, trace } = await box.testjig('-n 2 a.test.ts:5:3 a.test.ts:20 a.test.ts::A::last');
  assert.deepEqual([code, trace], [0, ['first', '}typed', 'last']]);
  const outside = await box.testjig('a.test.ts:25');
  assert.match(outside.output, /^a\.test\.ts has no test or suite at line 25\./m);
  assert.equal(outside.code, 4);
});

it('adjacent words of -k are one phrase', () => {
  const words = [];
  parseExpression('adds two and (not very  slow or x)', '-k')((word) => words.push(word));
  assert.deepEqual(words, ['adds two', 'very  slow', 'x']);
});
