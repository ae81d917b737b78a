// The same suite in each contender's own words. Every test asks for a chain of four fixtures, each with a teardown:
// `server` (session), `pool` (module), `tx` and `user` (function). The floors have no fixtures.

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const lines = (count, make) => times(count, make).join('\n');
const testFiles = (shape, name, source) =>
  Object.fromEntries(times(shape.files, (index) => [name(index), source(index)]));

/** A fixed amount of arithmetic, about a millisecond for each unit, so that a busy machine cannot shorten it. */
const work = ({ work: units }) =>
  units ? `let x = 1; for (let i = 0; i < ${units * 4e5}; i++) x = (x * 31 + i) % 1000003; assert.ok(x >= 0); ` : '';
const pause = ({ setUpMs }) => (setUpMs ? `await new Promise((done) => setTimeout(done, ${setUpMs})); ` : '');
const ASSERT = "import assert from 'node:assert/strict';";

const CHAIN = [
  { name: 'server', scope: 'session' },
  { name: 'pool', scope: 'module', needs: 'server' },
  { name: 'tx', scope: 'function', needs: 'pool' },
  { name: 'user', scope: 'function', needs: 'tx' },
];
const made = ({ needs }) => `const value = { depth: ${needs ? `${needs}.depth + 1` : 1}, open: true };`;

export function bare(shape) {
  const source = (file) => `${ASSERT} import { before, describe, it } from 'node:test';
describe('Suite${file}', () => {
${shape.setUpMs ? `before(async () => { ${pause(shape)}});` : ''}
${lines(shape.tests, (test) => `it('test${test}', () => { ${work(shape)}assert.equal(4, 4); });`)}
});`;
  const files = testFiles(shape, (index) => `f${index}.test.js`, source);
  return {
    ...files,
    'all.js': Object.keys(files)
      .map((name) => `import './${name}';`)
      .join('\n'),
  };
}

export function testjig(shape) {
  const fixtureOf = (one) => {
    const waits = one.scope === 'session' ? pause(shape) : '';
    const head = `${shape.async || waits ? 'async ' : ''}*${one.name}(${one.needs ? `{ ${one.needs} }: Fixtures<Chain>` : ''})`;
    return `@fixture @scope('${one.scope}') ${head} { ${waits}${made(one)} yield value; value.open = false; }`;
  };
  const source = (file) => `${ASSERT} import { suite, test, uses, type Fixtures } from 'testjig';
import { Chain } from './fixtures.ts';
@suite class Suite${file} extends uses(Chain) {
${lines(shape.tests, (test) => `@test test${test}({ user }: Fixtures<Suite${file}>) { ${work(shape)}assert.equal(user.depth, 4); }`)}
}`;
  return {
    'fixtures.ts': `import { fixture, scope, type Fixtures } from 'testjig';\nexport class Chain {\n${CHAIN.map(fixtureOf).join('\n')}\n}`,
    ...testFiles(shape, (index) => `f${index}.test.ts`, source),
  };
}

/** Vitest and Playwright Test extend `test` in the same way. Their fixtures are always async. */
function extended(shape, from, scopes) {
  const fixtureOf = (one) =>
    `${one.name}: [async ({ ${one.needs ?? ''} }, use) => { ${made(one)} await use(value); value.open = false; }, { scope: '${scopes[one.scope]}' }],`;
  const source = (file) => `${ASSERT} import { describe, test } from './fixtures.ts';
describe('Suite${file}', () => {
${lines(shape.tests, (test) => `test('test${test}', ({ user }) => { assert.equal(user.depth, 4); });`)}
});`;
  return {
    'fixtures.ts': `import { test as base } from '${from}';
export const test = base.extend({\n${CHAIN.map(fixtureOf).join('\n')}\n});
export const describe = base.describe;`,
    ...testFiles(shape, (index) => `f${index}.test.ts`, source),
  };
}

export const vitest = (shape) => extended(shape, 'vitest', { session: 'worker', module: 'file', function: 'test' });

/** It has no module scope, so `pool` lasts for the worker, which is less work. */
export const playwright = (shape) =>
  extended(shape, '@playwright/test', { session: 'worker', module: 'worker', function: 'test' });

/** It has no fixtures, so the chain is written as hooks. */
export function testdeck(shape) {
  const keyword = shape.async ? 'async ' : '';
  const source = (file) => `${ASSERT} import { suite, test } from '@testdeck/mocha';
import { shared } from './hooks.ts';
@suite class Suite${file} {
static pool: any; tx: any; user: any;
static ${keyword}before() { Suite${file}.pool = { depth: shared.server.depth + 1, open: true }; }
static ${keyword}after() { Suite${file}.pool.open = false; }
${keyword}before() { this.tx = { depth: Suite${file}.pool.depth + 1, open: true }; this.user = { depth: this.tx.depth + 1, open: true }; }
${keyword}after() { this.user.open = false; this.tx.open = false; }
${lines(shape.tests, (test) => `@test test${test}() { assert.equal(this.user.depth, 4); }`)}
}`;
  return {
    'tsconfig.json': '{ "compilerOptions": { "target": "es2022", "experimentalDecorators": true } }',
    'hooks.ts': `export const shared: any = {};
before(${keyword}() => { shared.server = { depth: 1, open: true }; });
after(${keyword}() => { shared.server.open = false; });`,
    ...testFiles(shape, (index) => `f${index}.test.ts`, source),
  };
}

/** Its fixtures are sync in every workload: async ones need a plugin. */
export function pytest(shape) {
  const fixtureOf = ({ name, scope, needs }) => `@pytest.fixture(scope="${scope}")
def ${name}(${needs ?? ''}):
    value = {"depth": ${needs ? `${needs}["depth"] + 1` : 1}, "open": True}
    yield value
    value["open"] = False
`;
  const source = (file) => `class TestSuite${file}:
${lines(shape.tests, (test) => `    def test_${test}(self, user): assert user["depth"] == 4`)}\n`;
  return {
    'conftest.py': `import pytest\n${CHAIN.map(fixtureOf).join('\n')}`,
    ...testFiles(shape, (index) => `test_f${index}.py`, source),
  };
}

/** Plans 100 cases for each of `tests` tests, under params of three wide scopes, and prints what that took. */
export function planning({ tests }) {
  const suiteOf = (index) => `@suite class Suite${index} extends uses(Wide) {
${lines(10, (test) => `@test @parametrize('n', [1, 2, 3, 4, 5]) test${test}({ engine, schema, role, n }) {}`)}
}`;
  return {
    'suites.ts': `import { fixture, parametrize, scope, suite, test, uses } from 'testjig';
class Wide {
@fixture({ params: ['a', 'b'] }) @scope('session') engine() {}
@fixture({ params: [1, 2, 3, 4, 5] }) @scope('module') schema({ engine }) {}
@fixture({ params: ['x', 'y'] }) @scope('class') role() {}
}
${lines(tests / 10, suiteOf)}`,
    'plan.ts': `import { openSession } from 'testjig/core';
const session = openSession({ runsSuites: true });
await import('./suites.ts');
gc();
const [started, heap] = [performance.now(), process.memoryUsage().heapUsed];
const groups = await session.plan();
const ms = performance.now() - started;
gc();
const bytes = process.memoryUsage().heapUsed - heap;
console.log(JSON.stringify({ ms, bytes, cases: groups.flatMap((group) => group.entries).length }));`,
  };
}
