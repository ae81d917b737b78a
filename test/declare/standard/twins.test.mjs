import assert from 'node:assert/strict';
import { it } from 'node:test';
import { commandProject } from '../../cli/support.mjs';

it('gives both lines of two tests with one name, under standard decorators', async (t) => {
  const box = commandProject(t, {
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": false } }',
    'a.test.ts': `@suite class A {
      @test same() { throw new Error('hidden'); }
      @test same() {}
    }`,
  });
  const { code, output } = await box.testjig();
  assert.equal(code, 1);
  assert.match(output, /a\.test\.ts:2[^]*a\.test\.ts:3|a\.test\.ts:3[^]*a\.test\.ts:2/);
});
