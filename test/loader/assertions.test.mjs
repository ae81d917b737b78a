// Each source is compiled twice: as a test file, where operands are kept, and as any other file, where they are not.
import assert from 'node:assert/strict';
import { Session } from 'node:inspector/promises';
import { createRequire, SourceMap } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { compileFunction } from 'node:vm';
import fc from 'fast-check';
import { compile } from '../../dist/loader/compile.js';
import { explainAssertions } from '../../dist/loader/explain.js';
import { project } from '../support/project.mjs';

explainAssertions();
const require = createRequire(import.meta.url);
const IMPORT = `import assert from 'node:assert';`;
let loads = 0;

function load(dir, name, source, modules = {}) {
  const { code, map } = compile(source, join(dir, name), 'commonjs');
  const [exports, filename] = [{}, `compiled-${loads++}`];
  compileFunction(code, ['exports', 'require'], { filename })(exports, (id) => modules[id] ?? require(id));
  return { exports, code, filename, map: new SourceMap(JSON.parse(map)) };
}

async function failureOf(t, body, { head = IMPORT, name = 'a.test.ts', modules } = {}) {
  const { exports } = load(project(t).dir, name, `${head} export async function run() { ${body} }`, modules);
  return exports.run().then(
    () => assert.fail('It passed'),
    (error) => error,
  );
}

describe('the message of a failed assert', () => {
  const shows = (body, ...lines) =>
    it(lines[0], async (t) => assert.equal((await failureOf(t, body)).message, lines.join('\n  ')));

  shows(
    'const user = { age: 17 }, limit = 18; assert(user.age >= limit);',
    'user.age >= limit',
    'user.age = 17',
    'limit = 18',
  );
  shows('assert(false);', 'false');
  shows('const a = 0, b = 1; assert.ok(a && b);', 'a && b', 'a = 0');
  shows('const add = (a, b) => a - b, n = 1; assert(add(n, 2) === 3);', 'add(n, 2) === 3', 'add(n, 2) = -1', 'n = 1');
  shows('const list = [1]; assert(list.length > 1);', 'list.length > 1', 'list.length = 1', 'list = [ 1 ]');
  shows(
    `const user = { roles: ['é'] }; assert(user.roles\n.includes('€'));`,
    `user.roles.includes('€')`,
    `user.roles = [ 'é' ]`,
  );
  shows(
    `const text = async () => 'a\\n\\'\\x01'; assert((await text()).includes('b'));`,
    `(await text()).includes('b')`,
    `await text() = "a\\n'\\x01"`,
  );
  shows(
    'const tools = { isOdd: (n) => n % 2 > 0 }; [2].forEach((n) => assert(tools.isOdd(n)));',
    'tools.isOdd(n)',
    'n = 2',
  );
  shows(`assert(typeof nothing === 'string');`, `typeof nothing === 'string'`, `typeof nothing = 'undefined'`);
  shows(`const db = { password: 'hunter2' }; assert(db.password === 'x');`, `db.password === 'x'`, 'db.password = ***');
  shows(
    `const secrets = { db: ['hunter2'] }; assert(secrets.db[0] === 'x');`,
    `secrets.db[0] === 'x'`,
    'secrets.db[0] = ***',
  );
  shows(`const pwd = 'hunter2'; assert(pwd.trim() === 'x');`, `pwd.trim() === 'x'`, 'pwd.trim() = ***', 'pwd = ***');
  shows(`const token = 'hunter2'; assert(token.length > 9);`, 'token.length > 9', 'token.length = 7', 'token = ***');
  shows(`const enum E { A = 'a' } const s = 'b'; assert(E.A.includes(s));`, 'E.A.includes(s)', `s = 'b'`);
  shows(
    'const check = async (n, wait) => assert(n + (await wait) > 9); await Promise.all([check(1, new Promise(setImmediate).then(() => 2)), check(5, 5)]);',
    'n + (await wait) > 9',
    'n + (await wait) = 3',
    'n = 1',
    'await wait = 2',
  );

  it('stays that of the user, and the operands go beside it', async (t) => {
    const error = await failureOf(t, `const n = 1; assert(n > 2, 'mine');`);
    assert.ok(error instanceof assert.AssertionError);
    assert.deepEqual([error.message, error.generatedMessage, error.operands], ['mine', false, ['n > 2', '  n = 1']]);
  });

  it('is not made when the user gives an error', async (t) => {
    assert.deepEqual(await failureOf(t, `const n = 0; assert(n, new RangeError('mine'));`), new RangeError('mine'));
  });

  for (const [head, call] of [
    [`import check from 'assert/strict';`, 'check.ok'],
    [`import { ok as yes } from 'node:assert';`, 'yes'],
    [`import { strict } from 'node:assert';`, 'strict'],
    [`import * as all from 'node:assert';`, 'all.strict.ok'],
    [`import check = require('node:assert');`, 'check'],
    [`const { ok, strict: check } = require('node:assert');`, 'check'],
    [`const check = require('node:assert').strict, yes = check.ok;`, 'yes'],
  ]) {
    it(`is made after ${head}`, async (t) => {
      assert.equal((await failureOf(t, `const n = 0; ${call}(n);`, { head })).message, 'n\n  n = 0');
    });
  }

  it('is made in test files only', async (t) => {
    const names = ['a.test.ts', 'a.spec.ts', '__tests__/a.ts', 'a.ts', 'test/helper.ts'];
    const errors = await Promise.all(names.map((name) => failureOf(t, 'const n = 0; assert(n);', { name })));
    assert.deepEqual(
      errors.map(({ message }) => message.includes('n = 0') && message.startsWith('n')),
      [true, true, true, false, false],
    );
    const head = `${IMPORT} import 'node:test';`;
    assert.equal((await failureOf(t, 'const n = 0; assert(n);', { name: 'a.ts', head })).message, 'n\n  n = 0');
  });
});

it('keeps the directives of a function', async (t) => {
  const source = `const assert = require('node:assert');
    exports.run = function () { 'use strict'
      assert(true); return this; };`;
  assert.equal(load(project(t).dir, 'a.test.js', source).exports.run.call(undefined), undefined);
});

describe('a generated program', () => {
  const gap = fc.constantFrom('', '', ' ', '\n', ' /* ( é */ ');
  const among = (...texts) => fc.constantFrom(...texts);
  /** Each `_` is an expression, each `~` a place where a line may end, and `§` a space. */
  const FORMS =
    `(_~&&~_) (_||~_) (_??_) (_~===_) (_<~_) (_+_) (_?~_:~_) !_ (typeof(_)) (void(_)) (-(_)) (_,_) (v=_) (v&&=_) (o.n+=_)
    say(~_) say(_,~_,) say(..._) say(...[_],_) o~.m(_) o.self~.self.m(_) o?.m(_) o.none?.(_) o.none?.a.b(_) nil?.[_].m(_) (o.m)(_)
    (o?.m)(_) o!.self!.m(_) o?.self!.m(_) o.none(_) o.self.none.m(_) o[_](_) o[_] say(o).m(_) say(o).none(_) (_).length (_)?.length
    (_).toString() this.m(_) this.none(_) spy.m(_) spy.self.m(_) ambient.m(_) early.m(_) list.includes(_) list.some(()=>boom()) new(o.C)(_)
    new(o.none)(_) (await(_)) (await(say(_))).none() (await(o.m(_))) (yield(_)) [_,,_] ({a:_,...o}).a ({f:()=>{}}).f.name say(function(){}).name
    \`$\{_}x\` o.m\`$\{_}\` say(([v]=_)) say(({v}=_)) (delete(o[_])) ((_)as§any) assert(_) assert.ok(_,'inner') list.map((x)=>assert(x>0)) eval('v')`.split(
      /\s+/,
    );
  const leaf = among(
    '0',
    '1',
    `''`,
    'null',
    'v',
    'v++',
    'o',
    'o.yes',
    'o.no',
    'nil',
    'list',
    'this',
    'missing',
    'typeof missing',
    'boom()',
    'nil.a',
    'arguments.length',
  );
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof({ maxDepth: 4, depthSize: 'large' }, leaf, { weight: 4, arbitrary: tie('form') }),
    form: among(...FORMS).chain((form) =>
      fc
        .tuple(
          ...form
            .split(/([_~])/)
            .map((piece) =>
              piece === '_' ? tie('expression') : piece === '~' ? gap : fc.constant(piece.replace('§', ' ')),
            ),
        )
        .map((pieces) => pieces.join('')),
    ),
  }));
  const statement = fc
    .tuple(
      among('assert', 'assert.ok', 'assert\n.strict.ok', 'ok', '(assert as any)'),
      gap,
      expression,
      fc.oneof(
        among('', ',', `, 'mine'`, `, ...['mine']`, `, new Error('mine')`),
        expression.map((text) => `, 'said ' + !${text}`),
      ),
      among('@;', 'if (v) @; else say(@);', 'for (const n of list) @;', '{ const assert = o.m, ok = o.m; @; }'),
    )
    .map(([callee, space, condition, rest, around]) =>
      around.replaceAll('@', () => `${callee}(${space}${condition}${rest})`),
    );

  const programOf = (statements) => `import assert, { ok } from 'node:assert';
    export const bodies = ({ say, boom, o, spy, list }) => [${statements
      .map(
        (text) => `async function* () {
      let v: any = 1, nil: any;
      ${text}
      say(v); let early;
    }`,
      )
      .join(',\n')}];`;

  function world(trace) {
    const nameOf = (value) => (Object(value) === value ? (value === o ? 'o' : typeof value) : String(value));
    const traced = (name, act) =>
      function (...args) {
        trace.push(`${name}(${args.map(nameOf)}) on ${nameOf(this)}`);
        return act(...args);
      };
    const getter = (name, value) => ({ get: traced(name, value), configurable: true });
    const o = Object.defineProperties(
      { n: 0, m: traced('m', (first) => first), C: traced('C', () => {}) },
      {
        yes: getter('yes', () => 1),
        no: getter('no', () => 0),
        self: getter('self', () => o),
      },
    );
    const spy = new Proxy(
      o,
      new Proxy(
        {},
        {
          get:
            (_, trap) =>
            (...args) => (trace.push(trap), Reflect[trap](...args)),
        },
      ),
    );
    Object.defineProperty(
      globalThis,
      'ambient',
      getter('ambient', () => o),
    );
    const boom = () => {
      throw new Error('boom');
    };
    return { say: traced('say', (first) => first), boom, o, spy, list: [1, 0], mock: traced('mock', () => 'mocked') };
  }

  /** What each statement did, and how it ended. */
  async function observe(dir, name, source, isMocked) {
    const trace = [];
    const mocked = function (...args) {
      return current.mock.apply(this, args);
    };
    const modules = isMocked ? { 'node:assert': Object.assign(mocked, { ok: mocked, strict: mocked }) } : {};
    const loaded = load(dir, name, source, modules);
    let current = world(trace);
    const stories = [];
    for (const index of loaded.exports.bodies(current).keys()) {
      current = world(trace);
      try {
        const steps = loaded.exports.bodies(current)[index].call(current.o);
        for (let step; !(step = await steps.next(trace.length % 2)).done;) trace.push(`yield ${typeof step.value}`);
      } catch (error) {
        const { name: kind, code, generatedMessage, message, actual, expected, operator, stack } = error;
        const frames = [...stack.matchAll(/^ {4}at (.*?)\(?compiled-\d+:(\d+):(\d+)/gm)];
        const lines = frames.map(
          ([, by, line, column]) => by + loaded.map.findEntry(line - 1, column - 1).originalLine,
        );
        trace.push({
          kind,
          code,
          message: generatedMessage || message,
          actual: String(actual),
          expected,
          operator,
          lines,
        });
      }
      stories.push(trace.splice(0));
    }
    return { stories, ...loaded };
  }

  /** How often each name of the source was reached, by V8's count. */
  function countsOf({ code, map, filename }, source, scripts) {
    const ranges = scripts.find(({ url }) => url === filename).functions.flatMap((each) => each.ranges);
    const [lines, counts] = [source.split('\n'), {}];
    let start = 0;
    for (const [line, text] of code.split('\n').entries()) {
      for (const { 0: name, index } of text.matchAll(/\b(?:say|boom|o|v|list|nil|missing)\b/g)) {
        const { originalLine, originalColumn, generatedLine, generatedColumn } = map.findEntry(line, index);
        if (
          generatedLine !== line ||
          generatedColumn !== index ||
          !lines[originalLine]?.startsWith(name, originalColumn)
        )
          continue;
        const around = ranges.filter(
          ({ startOffset, endOffset }) => startOffset <= start + index && start + index < endOffset,
        );
        counts[`${originalLine}:${originalColumn}`] = around.sort(
          (a, b) => a.endOffset - a.startOffset - (b.endOffset - b.startOffset),
        )[0].count;
      }
      start += text.length + 1;
    }
    return counts;
  }

  const SEED = Number(process.env.SEED ?? 17);

  for (const isMocked of [false, true]) {
    it(`does the same, and fails on the same lines, with ${isMocked ? 'a mocked' : "Node's"} assert`, async (t) => {
      t.after(() => delete globalThis.ambient);
      const { dir } = project(t);
      const statements = fc.sample(statement, { seed: SEED + Number(isMocked), numRuns: isMocked ? 150 : 450 });
      const plain = await observe(dir, 'a.ts', programOf(statements), isMocked);
      const kept = await observe(dir, 'a.test.ts', programOf(statements), isMocked);
      assert.deepEqual([plain.code.includes('_ts_keep'), kept.code.includes('_ts_keep')], [false, true]);
      for (const [at, text] of statements.entries())
        assert.deepEqual({ text, story: kept.stories[at] }, { text, story: plain.stories[at] });
    });
  }

  it(
    'has the same coverage',
    { skip: process.env.NODE_V8_COVERAGE && 'It would reset the counts of c8' },
    async (t) => {
      const session = new Session();
      session.connect();
      t.after(() => session.disconnect());
      await session.post('Profiler.enable');
      await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
      const { dir } = project(t);
      // V8 takes all that follows a skipped `await` or `yield` for unreached, up to a place that a parenthesis moves.
      const counted = statement.filter((text) => !/(?:&&|\|\||\?)[^]*(?:await|yield)/.test(text));
      const source = programOf(fc.sample(counted, { seed: SEED + 2, numRuns: 120 }));
      const runs = [await observe(dir, 'a.ts', source), await observe(dir, 'a.test.ts', source)];
      const { result } = await session.post('Profiler.takePreciseCoverage');
      const [plain, kept] = runs.map((run) => countsOf(run, source, result));
      assert.ok(Object.values(plain).includes(0) && Object.keys(plain).length > 500);
      assert.deepEqual(kept, plain);
    },
  );
});
