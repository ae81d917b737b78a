import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { exportNamesOf } from '../../dist/loader/package-exports.js';
import { PackagePatches } from '../../dist/loader/package-patches.js';
import { project } from '../support/project.mjs';

const COMPILED = `Object.defineProperty(exports, '__esModule', { value: true });
  var inner = require('./inner.cjs');
  Object.defineProperty(exports, 'next', { enumerable: true, get: function () { return inner.next; } });`;

const PACKAGES = {
  modern: {
    'package.json': '{ "type": "module", "exports": { ".": "./main.js", "./next": "./next.js" } }',
    'main.js': `export * from './next.js'; export let count = 0; export const bump = () => count++;`,
    'next.js': `export const next = () => 'modern';`,
  },
  '@scope/compiled': { 'index.js': COMPILED, 'inner.cjs': `exports.next = () => 'compiled';` },
  both: {
    'package.json': '{ "exports": { "import": "./main.mjs", "require": "./main.cjs" } }',
    'main.mjs': `export const next = () => 'both';`,
    'main.cjs': COMPILED,
    'inner.cjs': `exports.next = () => 'both';`,
  },
  callable: { 'index.js': `module.exports = () => 'callable'; module.exports.next = () => 'member';` },
  unlisted: { 'package.json': '{ "type": "module" }', 'index.js': `export const next = () => 'unlisted';` },
};

const installed = Object.fromEntries(
  Object.entries(PACKAGES).flatMap(([name, files]) =>
    Object.entries({ 'package.json': '{}', ...files }).map(([file, text]) => [`node_modules/${name}/${file}`, text]),
  ),
);

const FILES = {
  ...installed,
  // The app is loaded before the list is known, and the list is not in the config's text.
  'base.ts': `import './app.ts'; export const base = { patchable: ['modern', '@scope/*', 'both', 'callable'] };`,
  'testjig.config.ts': `import { base } from './base.ts'; export default { plugins: [base] };`,
  'barrel.ts': `export { next } from '@scope/compiled';`,
  'app.ts': `import { next as a } from 'modern'; import { next as b } from '@scope/compiled';
    import { next as c } from 'both'; import d, { next as e } from 'callable'; import 'unlisted';
    export const all = () => [a(), b(), c(), d(), e()].join(' ');`,
  'late.mjs': `import { next } from 'both'; import { next as sub } from 'modern/next'; import whole from 'callable';
    export const all = () => [next(), sub(), whole()].join(' ');`,
  'late.cjs': `const both = require('both'); exports.all = () => both.next();`,
  'a.test.ts': `import { suite, test } from 'testjig'; import { log } from './log.cjs';
    import * as modern from 'modern'; import * as compiled from '@scope/compiled'; import * as both from 'both';
    import * as callable from 'callable'; import * as unlisted from 'unlisted';
    import * as barrel from './barrel.ts'; import { all } from './app.ts';
    const everywhere = async () => log([all(), (await import('./late.mjs')).all(), (await import('./late.cjs')).all()].join(' | '));
    @suite class A {
      @test async patched({ mock }) {
        for (const module of [modern, compiled, both, callable]) mock.method(module, 'next', () => 'x');
        mock.method(callable, 'default', () => 'y');
        await everywhere();
        log((await import('@scope/compiled')).next());
      }
      @test async restored() { await everywhere(); }
      @test reExported({ mock }) { mock.method(barrel, 'next', () => 'x'); log(all()); }
      @test live() { modern.bump(); log(modern.count); }
      @test refused({ mock }) { try { mock.method(unlisted, 'next'); } catch (error) { log(/patchable: /.test(error.message)); } }
    }`,
};

describe('patchable', () => {
  for (const type of ['module', 'commonjs']) {
    it(`reaches every importer of each kind of package, in a project of type ${type}`, async (t) => {
      const { code, output, trace } = await project(t, { ...FILES, 'package.json': JSON.stringify({ type }) }).run([
        '--require',
        'testjig/register',
        'a.test.ts',
      ]);
      assert.equal(code, 0, output);
      assert.deepEqual(trace, [
        'x x x y x | x x y | x',
        'x',
        'modern compiled both callable member | both modern callable | both',
        'modern x both callable member',
        '1',
        'true',
      ]);
    });
  }

  it('leaves a package to mock.module', async (t) => {
    const { output, trace } = await project(t, {
      ...installed,
      'testjig.config.ts': `export default { patchable: ['@scope/*'] };`,
      'app.ts': `export { next } from '@scope/compiled';`,
      'main.ts': `import { mock } from 'node:test'; import { log } from './log.cjs';
        mock.module('@scope/compiled', { namedExports: { next: () => 'mocked' } });
        log((await import('./app.ts')).next());`,
    }).run(['--experimental-test-module-mocks', '--require', 'testjig/register', 'main.ts']);
    assert.deepEqual(trace, ['mocked'], output);
  });

  it('reads the names of a package through its re-exports, and tells which it assigns later', (t) => {
    const { dir } = project(t, {
      ...installed,
      'main.js': `export * from 'modern'; export * from '@scope/compiled'; export * from './main.js';
        import { count } from 'modern'; export { count as again }; export * as space from 'both';
        export var Enum; (function (Enum) { Enum = 1; })(Enum || (Enum = {})); export default 1;`,
      'broken.js': 'export {',
    });
    assert.deepEqual(exportNamesOf(`${dir}/main.js`), {
      isCommonJs: false,
      fixed: ['next', 'bump', '__esModule', 'space', 'Enum', 'default'],
      changing: ['count', 'again'],
    });
    assert.equal(exportNamesOf(`${dir}/broken.js`), undefined);
  });

  it('hands out exports that can be changed as they are, and restores their descriptors', () => {
    const patches = new PackagePatches(() => true);
    const exports = Object.defineProperty({}, 'lazy', { get: () => 1, enumerable: true, configurable: true });
    const before = Object.getOwnPropertyDescriptors(exports);
    assert.equal(patches.required({ specifier: 'a', folder: '/a' }, exports), exports);
    const variable = patches.variableOf(exports, 'lazy');
    variable.set(2);
    assert.equal(exports.lazy, 2);
    variable.set(1);
    assert.deepEqual(Object.getOwnPropertyDescriptors(exports), before);
  });
});
