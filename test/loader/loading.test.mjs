import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { NODE_TEST, project } from '../support/project.mjs';

const LOG = `import { log } from './log.cjs';`;
const PRELOAD = ['--require', 'testjig/register'];

async function traceOf(t, files, args = [...PRELOAD, 'main.ts']) {
  const { code, output, trace } = await project(t, files).run(args);
  assert.deepEqual({ code, output }, { code: 0, output: '' });
  return trace;
}

for (const type of ['module', 'commonjs']) {
  describe(`in a project of type ${type}`, () => {
    const manifest = { 'package.json': JSON.stringify({ type }) };

    for (const flag of ['--require', '--import']) {
      it(`loads every kind of file and specifier under ${flag}`, async (t) => {
        const files = {
          ...manifest,
          'tsconfig.json': `\uFEFF{ // ours\n "extends": "./config/base.json", "compilerOptions": { "jsx": "react", "jsxFactory": "h", }, }`,
          'config/base.json': '{ "compilerOptions": { "paths": { "@app/*": ["../src/*"] } } }',
          'src/aliased.ts': `export default 'aliased';`,
          'a.ts': `export const a: string = 'a';`,
          'b.ts': `export const b: string = 'b';`,
          'b.js': `throw new Error('an old build');`,
          'c.ts': `export enum C { c }`,
          'd/index.ts': `export const d = 'd';`,
          'e.mts': `import { a } from './a.ts'; export const e: string = a + 'e';`,
          'f.cts': `export const f: string = typeof require.cache;`,
          'g.tsx': `const h = (tag: string) => tag; export const g = <g />;`,
          'h.mjs': `export const h = 'h';`,
          'i.js': `const named = (_, { name }) => { globalThis.i = name; };\nclass I { @named i() {} }`,
          'j.json': '"j"',
          'main.ts': `${LOG} import aliased from '@app/aliased'; import { a } from './a.ts'; import { b } from './b.js';
            import { C } from './c'; import { d } from './d'; import { e } from './e.mjs'; import { f } from './f.cjs';
            import { g } from './g'; import { h } from './h.mjs'; import './i.js'; import j from './j.json';
            log([aliased, a, b, C[0], d, e, f, g, h, globalThis.i, j].join(' '));
            import('./a').then((late) => log(late.a));`,
        };
        assert.deepEqual(await traceOf(t, files, [flag, 'testjig/register', 'main.ts']), [
          'aliased a b c d ae object g h i j',
          'a',
        ]);
      });
    }

    it("shows no frame of the compiler's helpers when a disposal fails", async (t) => {
      const box = project(t, {
        ...manifest,
        'a.test.ts': `import { suite, test } from 'testjig';
          function next() { throw new Error('stuck'); }
          @suite class A { @test async disposes() {
            await using first = { async [Symbol.asyncDispose]() { next(); } };
          } }`,
      });
      const { output } = await box.run();
      const frames = [...output.matchAll(/^ *(\S+) \(.*a\.test\.ts:(\d+):\d+\)$/gm)];
      assert.deepEqual(
        frames.map(([, name, line]) => `${name.replace(/.*Dispose.*/, 'disposal')} ${line}`),
        ['next 2', 'disposal 4', 'A.disposes 4'],
        output,
      );
    });

    it('shows the lines of the source in a stack', async (t) => {
      const files = {
        ...manifest,
        'main.ts': `${LOG}\ninterface Gone {\n  a: 1;\n}\nexport const error = new Error();\nlog(error.stack.match(/main\\.ts:\\d+:\\d+/)[0]);`,
      };
      assert.deepEqual(await traceOf(t, files), ['main.ts:5:22']);
    });

    it("shows the line at which a test file's top level has thrown", async (t) => {
      const files = { ...manifest, 'a.test.ts': `import { suite } from 'testjig';\nthrow new Error('no licence');` };
      assert.match(
        (await project(t, files).run(['node_modules/testjig/dist/entry/cli.js'])).output,
        /no licence[^]*at .*a\.test\.ts:2:7/,
      );
    });

    it('names the line of a syntax error, and runs the other files', async (t) => {
      const files = { ...manifest, 'bad.test.ts': '\n\nconst = 1;', 'good.test.ts': `${LOG} log('ran');` };
      const { code, output, trace } = await project(t, files).run(NODE_TEST);
      assert.deepEqual([code, trace], [1, ['ran']]);
      assert.match(output, /SyntaxError.*Unexpected token `=`.*\n.*at bad\.test\.ts:3\n/);
      assert.doesNotMatch(output, /backtrace/);
    });

    it('disposes of what `await using` holds', async (t) => {
      const main = `${LOG} (async () => { await using held = { async [Symbol.asyncDispose]() { log('down'); } }; log('up'); })();`;
      assert.deepEqual(await traceOf(t, { ...manifest, 'main.ts': main }), ['up', 'down']);
    });

    it('lets decorator metadata mention an interface that is imported without `type`', async (t) => {
      const files = {
        ...manifest,
        'store.ts': `export interface Store {} export type Id = string; export class Db {} export class Used {} export default 1;`,
        'main.ts': `${LOG} import one, { Store, Id as Key, Db, Used } from './store';
          Reflect.metadata = (key, types) => () => void (key === 'design:paramtypes' && log(types.map(({ name }) => name)));
          const mark = (_: string) => () => {};
          // The Store is only a type.
          class A { @mark('the Store') m(store: Store, key: Key, db: Db, used: Used): Store {} }
          log(Used.name + one);`,
      };
      assert.deepEqual(await traceOf(t, files), ['Object,String,Db,Used', 'Used1']);
    });

    it('takes `import = require`, a folder with a package.json, and a query', async (t) => {
      const files = {
        ...manifest,
        'lib/package.json': '{ "main": "./entry.js" }',
        'lib/entry.ts': `export * from './more'; export * from './plain.cjs';`,
        'lib/more.ts': `export const more = 'more';`,
        'lib/plain.cjs': `exports.plain = 'plain';`,
        'fresh.mts': `${LOG} import { more, plain } from './lib'; log(more + plain);`,
        'main.ts': `${LOG} import path = require('node:path'); log(path.basename('a/b'));
          import('./fresh.mjs?1').then(() => import('./fresh.mjs?2'));`,
      };
      assert.deepEqual(await traceOf(t, files), ['b', 'moreplain', 'moreplain']);
    });

    it("finds the source behind a package.json's imports", async (t) => {
      const files = {
        'package.json': JSON.stringify({ type, imports: { '#src/*': './src/*.js' } }),
        'src/word.ts': `export const word: string = 'found';`,
        'main.ts': `${LOG} import { word } from '#src/word'; log(word);`,
      };
      assert.deepEqual(await traceOf(t, files), ['found']);
    });

    it('leaves packages as they are', async (t) => {
      const files = {
        ...manifest,
        'node_modules/dep/index.js': `exports.kinds = [typeof require.cache, typeof require.extensions, require('./esm.mjs').word];`,
        'node_modules/dep/esm.mjs': `export const word = 'esm';`,
        'main.ts': `${LOG} import { kinds } from 'dep'; log(kinds);`,
      };
      const { trace } = await project(t, files).run([...PRELOAD, 'main.ts']);
      assert.deepEqual(trace, ['object,object,esm']);
    });

    it('names an import that is missing', async (t) => {
      const { code, output } = await project(t, { ...manifest, 'main.ts': `import './gone';` }).run([
        ...PRELOAD,
        'main.ts',
      ]);
      assert.equal(code, 1);
      assert.match(output, /Cannot find module '.*gone'[^]*main\.ts/);
    });

    it('works in a worker thread', async (t) => {
      const files = {
        ...manifest,
        'main.ts': `import { Worker } from 'node:worker_threads'; new Worker('./worker.ts');`,
        'worker.ts': `${LOG} enum Word { worked } log(Word[0]);`,
      };
      assert.deepEqual(await traceOf(t, files), ['worked']);
    });

    for (const main of ['main.mts', 'main.cts']) {
      it(`starts from ${main}`, async (t) => {
        const files = { ...manifest, [main]: `${LOG} log(typeof require as string);` };
        assert.deepEqual(await traceOf(t, files, [...PRELOAD, main]), [main === 'main.mts' ? 'undefined' : 'function']);
      });
    }
  });
}

describe('top-level await in a CommonJS project', () => {
  it('is refused with its line and the ways out', async (t) => {
    const files = {
      'package.json': '{}',
      'main.ts': `import './late';`,
      'late.ts': 'type T = 1;\nexport const n =\n  await 1;',
    };
    const { code, output } = await project(t, files).run([...PRELOAD, 'main.ts']);
    assert.equal(code, 1);
    assert.match(output, /top-level await.*\n {2}at late\.ts:3\n.*\.mts.*"type": "module"/);
  });
});

for (const type of ['module', 'commonjs']) {
  it(`loads a file of type ${type} while node:fs is mocked`, async (t) => {
    const { code, trace } = await project(t, {
      'app/package.json': JSON.stringify({ type }),
      'app/late/value.ts': 'export const value: number = 7;',
      'app/main.ts': `import fs from 'node:fs'; import { log } from '../log.cjs';
        const { existsSync, statSync, readFileSync } = fs;
        Object.assign(fs, { existsSync: () => true, statSync: () => undefined, readFileSync: () => '{}' });
        void import('./late/value').then(({ value }) => {
          Object.assign(fs, { existsSync, statSync, readFileSync });
          log(value);
        });`,
    }).run(['--require', 'testjig/register', 'app/main.ts']);
    assert.deepEqual([code, trace], [0, ['7']]);
  });
}
