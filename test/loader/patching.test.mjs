import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs, { existsSync } from 'node:fs';
import * as osNamespace from 'node:os';
import os, { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { compile } from '../../dist/loader/compile.js';
import { findExport } from '../../dist/builtins/patching/exports.js';
import { packageRoot, project } from '../support/project.mjs';

const TOOLS = `import { log } from './log.cjs'; import { findExport } from './node_modules/testjig/dist/builtins/patching/exports.js';
  function patch(module: object, key: string, value: unknown) {
    const found = findExport(module, key);
    if (found?.set) found.set(value); else log(found?.refusal.split('\\n')[0]);
  }`;

async function traceOf(t, files, main) {
  const { code, output, trace } = await project(t, { ...files, 'main.ts': `${TOOLS}\n${main}` }).run([
    '-r',
    'testjig/register',
    'main.ts',
  ]);
  assert.deepEqual({ code, output }, { code: 0, output: '' });
  return trace;
}

/** Each export's name. Of two, the first is that in an ES module. */
const DEFAULTS = {
  'export default function () {}': ['default', 'default_1'],
  'export default async function*<T>() {}': ['default', 'default_1'],
  'export default function (a: 1): void; export default function (a: 1) {}': ['default', 'default_1'],
  'export default function named() {}': 'named',
  'export default class {}': ['default', 'default_1'],
  'export default abstract class extends Object {}': ['default', 'default_1'],
  'const mark = (_: string) => () => {};\n@mark("class") export default class Named {}': 'Named',
  'const mark = () => {};\nexport default @mark class Named {}': 'Named',
  '/* é😀 */ export\ndefault () => {}': ['default', ''],
  'export default(class {})': ['default', ''],
  'export default{ name: "plain" }': 'plain',
  'const local = () => {}; export default local': 'local',
  'function local() {} export { local as default }': 'local',
};

for (const type of ['module', 'commonjs']) {
  describe(`exports of type ${type}`, () => {
    const manifest = { 'package.json': JSON.stringify({ type }) };

    for (const experimentalDecorators of [true, false]) {
      const files = { ...manifest, 'tsconfig.json': JSON.stringify({ compilerOptions: { experimentalDecorators } }) };

      it(`are patched for importers and the module itself, with experimentalDecorators ${experimentalDecorators}`, async (t) => {
        const lib = `const mark = () => {}; // é
          export function fn(a: 1): void; export function fn() {}
          export class Plain {}
          @mark export class Marked {}
          export const one = 1, same = 1, { a, b: [b = 2, ...c], ...d } = { a: 1, b: [] };
          export let changing = 1; export var old = 1;
          export enum Colour { Red } export namespace Space { export const n = 1; }
          const hidden = 1; export { hidden as shown };
          export class Symbol {} export class Object {}
          export interface Shape {} export declare const ambient: 1; export namespace Types { export type T = 1; }
          function main() {} export default main;
          export const own = () => [fn, Plain, Marked, one, a, b, c, d, changing, old, Colour.Red, Space, hidden, main, same].join(' ');`;
        const main = `import * as lib from './lib'; import { own, shown, Marked } from './lib';
          log(Object.keys(lib).sort().join(' '));
          log([lib.fn.name, lib.Plain.name, Marked.name, own.name].join(' '));
          for (const key of 'fn Plain Marked one a b c d changing old Space shown default'.split(' ')) patch(lib, key, key);
          patch(lib, 'Colour', { Red: 'Red' });
          log(own()); log(shown + Marked);`;
        assert.deepEqual(await traceOf(t, { ...files, 'lib.ts': lib }, main), [
          'Colour Marked Object Plain Space Symbol a b c changing d default fn old one own same shown',
          'fn Plain Marked own',
          'fn Plain Marked one a b c d changing old Red Space shown default 1',
          'shownMarked',
        ]);
      });

      it(`keep their names in every form of default export, with experimentalDecorators ${experimentalDecorators}`, async (t) => {
        const libs = Object.fromEntries(Object.keys(DEFAULTS).map((source, n) => [`lib${n}.ts`, source]));
        const uses = Object.keys(DEFAULTS).map(
          (_, n) =>
            `import d${n}, * as m${n} from './lib${n}'; log('name:' + d${n}.name); patch(m${n}, 'default', 'fake'); log(d${n});`,
        );
        const trace = await traceOf(t, { ...files, ...libs }, uses.join('\n'));
        assert.deepEqual(
          trace,
          Object.values(DEFAULTS).flatMap((names) => [`name:${[names].flat().at(type === 'module' ? 0 : -1)}`, 'fake']),
        );
      });
    }

    it('are patched where they are declared, through any re-export', async (t) => {
      const files = {
        ...manifest,
        'other.ts': 'export const a = 0;',
        'lib.ts': 'export const a = 0, b = 0, c = 0; export const sum = () => a + b + c;',
        'star.ts': `export * from './lib';`,
        'index.ts': `import { c } from './lib'; export { c }; export { a as first } from './lib'; export * from './star';
          export { hostname } from 'node:os';`,
      };
      const main = `import * as other from './other'; import * as index from './index'; import { hostname } from 'node:os';
        patch(index, 'first', 1); patch(index, 'b', 10); patch(index, 'c', 100); patch(index, 'hostname', () => 'fake');
        log([index.sum(), other.a, hostname()].join(' '));`;
      assert.deepEqual(await traceOf(t, files, main), ['111 0 fake']);
    });

    it('are patched through a late import', async (t) => {
      const files = { ...manifest, 'lib.ts': 'export default 1; export const n = 1; export const read = () => n;' };
      const main = `import('./lib').then((lib) => { patch(lib, 'n', 2); log(lib.default + ' ' + lib.read()); });`;
      assert.deepEqual(await traceOf(t, files, main), ['1 2']);
    });

    it('are patched in a module with a top-level `using`', async (t) => {
      const files = {
        ...manifest,
        'lib.ts': 'using held = null; export const n = 1; export function read() { return n; }',
      };
      assert.deepEqual(
        await traceOf(t, files, `import * as lib from './lib'; patch(lib, 'n', 2); log(lib.n + ' ' + lib.read());`),
        ['2 2'],
      );
    });

    it('gain no default from a type', async (t) => {
      const files = {
        ...manifest,
        'own.ts': 'export interface Shape {} export default Shape; export const n = 1;',
        'passed.ts': `import type { Shape } from './own'; export default Shape; export const n = 1;`,
      };
      const main = `import * as own from './own'; import * as passed from './passed'; log([own, passed].map(Object.keys));`;
      assert.deepEqual(await traceOf(t, files, main), ['n,n']);
    });

    it('load in the same order in a cycle, with functions hoisted', async (t) => {
      const files = {
        ...manifest,
        'a.ts': `import { log } from './log.cjs'; import './b'; log('a'); export default function () { return 'early'; }`,
        'b.ts': `import { log } from './log.cjs'; import early from './a'; log('b ' + early()); export const b = 1;`,
      };
      assert.deepEqual(await traceOf(t, files, `import './a';`), ['b early', 'a']);
    });

    it('of a node: module are patched for every form of import', async (t) => {
      const files = {
        ...manifest,
        'app.ts': `import os, { hostname } from 'node:os'; import * as all from 'node:os';
          export const names = () => [os.hostname(), hostname(), all.hostname()].join(' ');`,
      };
      const main = `import * as os from 'node:os'; import { names } from './app'; patch(os, 'hostname', () => 'fake'); log(names());`;
      assert.deepEqual(await traceOf(t, files, main), ['fake fake fake']);
    });

    it('are refused with the reason when a patch would reach nobody', async (t) => {
      const files = {
        ...manifest,
        'node_modules/modern/package.json': '{ "type": "module", "exports": "./index.js" }',
        'node_modules/modern/index.js': 'export const n = 1;',
        'node_modules/classic/index.js': 'exports.n = 1;',
        'lib.ts': 'export const n = 1;',
      };
      const main = `import * as modern from 'modern'; import * as classic from 'classic'; import * as lib from './lib';
        patch(modern, 'n', 2); patch(classic, 'n', 2); patch(lib, 'm', 2); log(lib.n);`;
      const [modern, classic, ...rest] = await traceOf(t, files, main);
      assert.match(modern, /"n" is not declared in a file that testjig compiled.*node_modules/);
      assert.match(classic, type === 'module' ? /node_modules/ : /makes a copy of a package/);
      assert.deepEqual(rest, ['The module has no export named "m". It exports: n.', '1']);
    });

    it('add nothing to what c8 counts', async (t) => {
      const { dir, run, read } = project(t, {
        ...manifest,
        'lib.ts':
          'export const used = () => 1;\nexport default function () {\n  return 2;\n}\nexport const last: number = 3;\n',
        'main.ts': `import { used } from './lib'; used();`,
      });
      const c8 = [
        join(packageRoot, 'node_modules/c8/bin/c8.js'),
        '--reporter=lcovonly',
        '--include=lib.ts',
        '--temp-directory=raw',
      ];
      await run([...c8, process.execPath, '-r', 'testjig/register', 'main.ts']);
      assert(existsSync(join(dir, 'coverage/lcov.info')));
      const report = read('coverage/lcov.info');
      assert.deepEqual(
        report.match(/^DA:.*/gm).map((line) => line.endsWith(',0')),
        [false, false, true, true, false],
      );
      assert.doesNotMatch(report, /^FN:\d+,set$/m);
    });

    it('run with no testjig in the process', (t) => {
      const { dir, write } = project(t, manifest);
      write('out.js', compile('export const n: number = 1; console.log(n);', join(dir, 'a.ts'), type).code);
      assert.equal(spawnSync(process.execPath, [join(dir, 'out.js')], { encoding: 'utf8' }).stdout, '1\n');
    });
  });
}

it("keeps another tool's stub of a CommonJS export while a neighbour is patched", async (t) => {
  const files = {
    'package.json': '{}',
    'lib.ts': `export function a() { return 'a'; } export function b() { return 'b'; } export const on = true;`,
    'frozen.ts': 'export const on = true;',
  };
  const main = `import { mock } from 'node:test'; import * as frozen from './frozen'; import * as lib from './lib';
    Object.freeze(frozen);
    mock.method(lib, 'a', () => 'A'); patch(lib, 'b', () => 'B'); patch(lib, 'on', false); log(lib.a() + lib.b() + lib.on);
    mock.restoreAll(); patch(lib, 'a', () => '!'); log(lib.a() + lib.b());`;
  assert.deepEqual(await traceOf(t, files, main), ['ABfalse', '!B']);
});

describe('findExport', () => {
  it('leaves an ordinary object to the caller', () => {
    assert.equal(findExport({ a: 1 }, 'a'), undefined);
    assert.equal(findExport({ __esModule: true, a: 1 }, 'a'), undefined);
    assert.equal(findExport(os, 'added'), undefined);
  });

  it('patches a node: module through its default export, and back', () => {
    const binding = findExport(os, 'hostname');
    const real = binding.get();
    binding.set('fake');
    assert.equal(hostname, 'fake');
    binding.set(real);
    assert.equal(hostname, real);
  });

  it('puts back the getter of a node: module', () => {
    const before = Object.getOwnPropertyDescriptor(fs, 'promises');
    const binding = findExport(fs, 'promises');
    const real = binding.get();
    binding.set('fake');
    assert.equal(fs.promises, 'fake');
    binding.set(real);
    assert.deepEqual(Object.getOwnPropertyDescriptor(fs, 'promises'), before);
  });

  it('refuses what Node does not let change', () => {
    assert.match(findExport(os, 'constants').refusal, /read-only/);
    assert.match(findExport(osNamespace, 'default').refusal, /cannot be replaced whole/);
  });
});
