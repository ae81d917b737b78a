import assert from 'node:assert/strict';
import { createRequire, SourceMap } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { compileFunction } from 'node:vm';
import { compiledOutlineOf } from '../../dist/declare/outline.js';
import { compile } from '../../dist/loader/compile.js';
import { project } from '../support/project.mjs';

const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true, jsx: 'react', jsxFactory: 'h' };

function compiled(t, source, { name = 'a.ts', format = 'commonjs', options = LEGACY } = {}) {
  const file = join(project(t, { 'tsconfig.json': JSON.stringify({ compilerOptions: options }) }).dir, name);
  const { code, map } = compile(source, file, format);
  function run() {
    const exports = {};
    compileFunction(code, ['exports', 'require'])(exports, createRequire(file));
    return exports;
  }
  return { file, code, map: JSON.parse(map), run };
}

it('maps code to its line and column, whatever was added or moved around it', (t) => {
  const source = `before('é');
    import 'late';
    @d export default class A {
      @d static s(a: string) { moved(A); after(); }
      @d m(a: number) { onItsLine('€'); }
    }`;
  const { code, map } = compiled(t, source);
  const placeIn = (text, word) => {
    const lines = text.slice(0, text.indexOf(word)).split('\n');
    return [lines.length - 1, lines.at(-1).length];
  };
  for (const word of ['before(', 'moved(', 'after(', 'onItsLine(']) {
    const { originalLine, originalColumn } = new SourceMap(map).findEntry(...placeIn(code, word));
    assert.deepEqual([word, originalLine, originalColumn], [word, ...placeIn(source, word)]);
  }
});

it('leaves the outline of a file, which JSX does not confuse', (t) => {
  const source = `const d = (..._: unknown[]) => () => {};
    /** A base. */
    @d(/** Not this. */) class Base {
      @d() lists() { return <ul>{[1].map((i) => <li>it's {i}</li>)}</ul>; }
      twice(): void;
      /** Twice. */ @d() twice() {}
      static twice() {}
      twice() {}
    }
    class Hidden extends Base {}
    export { Base };`;
  const { file, run } = compiled(t, source, { name: 'a.tsx' });
  run();
  const { classes, exported } = compiledOutlineOf(file);
  assert.deepEqual(
    classes.map(({ name, base, line, lastLine, doc }) => [name, base, line, lastLine, doc]),
    [
      ['Base', undefined, 3, 9, 'A base.'],
      ['Hidden', 'Base', 10, 10, undefined],
    ],
  );
  assert.deepEqual(Object.fromEntries(classes[0].methods), {
    lists: { line: 4, column: 12 },
    twice: { line: 6, column: 26, doc: 'Twice.', repeats: [{ line: 8, column: 7 }] },
  });
  assert.deepEqual([...exported], ['Base']);
});

it('gives up on a type that branches without end', (t) => {
  const source = `type Deep<T> = T extends 1 ? Deep<[T]> | Deep<T[]> : Deep<Set<T>> | Deep<Deep<T>> | {};
    class A { @d deep: Deep<1>; }`;
  assert.match(compiled(t, source).code, /"design:type", Object/);
});

describe('what tsc would not run', () => {
  it('may use an import above it', (t) => {
    assert.equal(compiled(t, `export const a = sep; import { sep } from 'node:path/posix';`).run().a, '/');
  });

  it('may call a function that uses an import below the call', (t) => {
    const source = `const read = () => path.sep; export const a = read(); import * as path from 'node:path/posix';`;
    assert.equal(compiled(t, source).run().a, '/');
  });

  it('may import a default without esModuleInterop', (t) => {
    const source = `import path, { sep } from 'node:path/posix'; export const a = path.sep + sep;`;
    assert.equal(compiled(t, source).run().a, '//');
  });

  it('may import a type without the word under verbatimModuleSyntax', async (t) => {
    const { run } = project(t, {
      'tsconfig.json': JSON.stringify({ compilerOptions: { ...LEGACY, verbatimModuleSyntax: true } }),
      'node_modules/untyped/index.js': 'exports.a = 1;',
      'shape.ts': 'export interface Shape {}',
      'main.ts': `import { Shape } from './shape.js'; import { a, Gone } from 'untyped';
        class A { @(() => console.log(a)) m(shape: Shape, gone: Gone) {} }`,
    });
    assert.equal((await run(['-r', 'testjig/register', 'main.ts'])).output, '1\n');
  });
});

describe('an error that swc lets through', () => {
  for (const format of ['commonjs', 'module']) {
    it(`has its line in ${format}`, (t) => {
      const source = `import { a } from 'a';\ntype A = 1;\nexport function f({ b }) {\n  const b = a;\n}`;
      assert.throws(() => compiled(t, source, { format }), /'b' has already been declared\n.*a\.ts:4/);
    });
  }

  it('has a remedy when it is a parameter decorator', (t) => {
    const source = 'class A {\n  m(@d a) {}\n}';
    assert.throws(() => compiled(t, source, { options: {} }), /a\.ts:2\n.*experimentalDecorators/);
  });
});

it('lets assert.ok fail with an AssertionError on the line of a decorator', async (t) => {
  const { run } = project(t, {
    'main.ts': `import assert from 'node:assert';
      class A { @(() => {}) m() { assert.ok(1 > 2); } }
      try { new A().m(); } catch (error) { console.log(error.name); }`,
  });
  assert.equal((await run(['-r', 'testjig/register', 'main.ts'])).output, 'AssertionError\n');
});

it('keeps exported variables live in a file that has a variable named exports', (t) => {
  const exports = compiled(t, 'export let n = 0; export const add = (exports: number) => (n += exports);').run();
  assert.deepEqual([exports.add(2), exports.n], [2, 2]);
});
