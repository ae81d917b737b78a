// The loader beside other hooks. .ci/lowest-nodes.sh runs this file on the first release of each line of Node too.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { NODE_TEST, project } from '../support/project.mjs';

const RUNNERS = { 'node --test': NODE_TEST, 'the command': ['node_modules/testjig/dist/entry/cli.js'] };
const HEAD = `import { suite, test } from 'testjig'; import { log } from './log.cjs';`;

const PACKAGE = {
  'node_modules/dep/index.js': `exports.kinds = [typeof require.cache, typeof require('node:test').mock];`,
  'level.ts': `export enum Level { High = 'high' }`,
  'a.test.ts': `${HEAD} import { kinds } from 'dep'; import { Level } from './level';
    @suite class A { @test runs() { log(kinds + ' ' + Level.High); } }`,
};

const MOCKED = {
  'low.ts': `export enum Kind { real } export const word = (): string => Kind[0];`,
  'high.ts': `import { word } from './low.js'; export const say = () => word();`,
  'a.test.ts': `${HEAD} @suite class A {
    @test async mocks({ t }) {
      t.mock.module('./low.ts', { namedExports: { word: () => 'fake' } });
      log((await import('./high.js')).say());
      log((await import('./low.js')).word());
    }
    @test async restores() { log((await import('./low.js')).word()); }
  }`,
};

/** Hooks in a thread that stand in for one module, as mocking and tracing libraries do. */
const WRAPPING = {
  'hooks.mjs': `import { register } from 'node:module'; register('./wrap.mjs', import.meta.url);`,
  'wrap.mjs': `export async function resolve(specifier, context, next) {
      const resolved = await next(specifier, context);
      return resolved.url.endsWith('/low.mts') ? { url: resolved.url + '?wrapped' } : resolved;
    }
    export const load = (url, context, next) =>
      url.endsWith('?wrapped') ? { format: 'module', source: 'export const word = "wrapped"', shortCircuit: true } : next(url, context);`,
  'low.mts': `export enum Kind { real } export const word: string = Kind[0];`,
  'b.test.ts': `${HEAD} @suite class B { @test async runs() {
    log((await import('./low.mts')).word + ' ' + (await import('./low.mts?fresh')).word);
  } }`,
};

/** Takes TypeScript for itself, as tsx does. */
const OTHER_COMPILER = {
  'other.cjs': `require.extensions['.ts'] = (module, file) => module._compile('exports.by = "the other"', file);
    require('node:module').register('./other.mjs', require('node:url').pathToFileURL(__filename));`,
  'other.mjs': `export async function load(url, context, next) {
    const loaded = await next(url, context);
    return url.endsWith('.ts') && loaded.source && !loaded.responseURL ? { ...loaded, format: 'module' } : loaded;
  }`,
};

for (const type of ['module', 'commonjs']) {
  for (const [runner, args] of Object.entries(RUNNERS)) {
    describe(`in a project of type ${type}, under ${runner}`, () => {
      async function traceOf(t, files, flags = []) {
        const box = project(t, { 'package.json': JSON.stringify({ type }), ...files });
        const { code, output, trace } = await box.run([...flags, ...args]);
        assert.equal(code, 0, output);
        return trace;
      }

      it('gives a package the whole of require', async (t) => {
        assert.deepEqual(await traceOf(t, PACKAGE), ['object,object high']);
      });

      it('lets mock.module replace a TypeScript module', async (t) => {
        assert.deepEqual(await traceOf(t, MOCKED, ['--experimental-test-module-mocks']), ['fake', 'fake', 'real']);
      });

      it('works with hooks from module.register', async (t) => {
        const trace = await traceOf(t, { ...PACKAGE, ...WRAPPING }, ['--import', './hooks.mjs']);
        assert.deepEqual(trace.sort(), ['object,object high', 'wrapped real']);
      });

      it('compiles a package of fixtures that has its decorators left in', async (t) => {
        const store = `class Store {\n  @fixture\n  store() { return 'kept'; }\n}`;
        const files = {
          'node_modules/store/package.json': JSON.stringify({ type, exports: './index.js' }),
          'node_modules/store/index.js':
            type === 'module'
              ? `import { fixture } from 'testjig'; export ${store}`
              : `const { fixture } = require('testjig'); ${store} exports.Store = Store;`,
          'a.test.ts': `${HEAD} import { uses } from 'testjig'; import { Store } from 'store';
            @suite class A extends uses(Store) { @test runs({ store }) { log(store); } }`,
        };
        assert.deepEqual(await traceOf(t, files), ['kept']);
      });

      if (type === 'commonjs') {
        it("compiles the project's files when another compiler asks for them too", async (t) => {
          const files = {
            ...PACKAGE,
            ...OTHER_COMPILER,
            'node_modules/raw/index.ts': '',
            'b.test.ts': `${HEAD} import { by } from 'raw/index.ts'; @suite class B { @test runs() { log(by); } }`,
          };
          const trace = await traceOf(t, files, ['--import', './other.cjs']);
          assert.deepEqual(trace.sort(), ['object,object high', 'the other']);
        });
      }
    });
  }
}
