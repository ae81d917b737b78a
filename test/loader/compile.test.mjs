import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { compile, needsCompiling } from '../../dist/loader/compile.js';
import { resolveImport } from '../../dist/loader/resolve.js';
import { packageRoot, project } from '../support/project.mjs';

const tsconfig = (compilerOptions) => ({ 'tsconfig.json': JSON.stringify({ compilerOptions }) });
const DECORATED = 'class A { @mark async m({ a }: B, c: C) {} }';

function codeOf(t, files, source, name = 'a.ts') {
  return compile(source, join(project(t, files).dir, name), 'module').code;
}

describe('compile', () => {
  it('gives a map whose source is the file', (t) => {
    const file = join(project(t).dir, 'c#.ts');
    assert.deepEqual(JSON.parse(compile('let a: 1;', file, 'commonjs').map).sources, [pathToFileURL(file).href]);
  });

  it('takes decorators as legacy with metadata when there is no tsconfig', (t) => {
    assert.match(codeOf(t, {}, DECORATED), /design:paramtypes/);
  });

  it('takes decorators as the tsconfig says', (t) => {
    assert.doesNotMatch(codeOf(t, tsconfig({}), DECORATED), /_ts_decorate/);
    const legacy = codeOf(t, tsconfig({ experimentalDecorators: true }), DECORATED);
    assert.deepEqual([legacy.includes('_ts_decorate'), legacy.includes('design:')], [true, false]);
  });

  it('keeps parameter lists under an old target', (t) => {
    assert.match(
      codeOf(t, tsconfig({ target: 'es5', experimentalDecorators: true }), DECORATED),
      /async m\(\{ a \}, c\)/,
    );
  });

  it('defines class fields as tsc would for the target', (t) => {
    const keepsField = (options) => codeOf(t, tsconfig(options), 'class A { field: 1; }').includes('field');
    const options = [{ target: 'es2022' }, { target: 'ES2020' }, { target: 'es2020', useDefineForClassFields: true }];
    assert.deepEqual(options.map(keepsField), [true, false, true]);
  });

  it('keeps an unused import only under verbatimModuleSyntax', (t) => {
    const keepsImport = (options) => codeOf(t, tsconfig(options), `import { a } from 'dep';`).includes('dep');
    assert.deepEqual([{}, { verbatimModuleSyntax: true }].map(keepsImport), [false, true]);
  });

  it('compiles JSX for the jsxImportSource', (t) => {
    assert.match(
      codeOf(t, tsconfig({ jsx: 'preserve', jsxImportSource: 'preact' }), '<a />', 'a.tsx'),
      /preact\/jsx-runtime/,
    );
  });

  it('follows a tsconfig that only refers to others', (t) => {
    const files = {
      'tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
      'tsconfig.app.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
    };
    assert.match(codeOf(t, files, DECORATED), /_ts_decorate/);
  });

  it("takes an .swcrc's transform, and not what is about the user's build", (t) => {
    const optimizer = (value) => ({ transform: { optimizer: { simplify: false, globals: { vars: { N: value } } } } });
    const swcrc = [
      { test: '\\.js$', jsc: optimizer('1') },
      { exclude: '\\.ts$', minify: true, env: { targets: 'ie 11' }, module: { type: 'amd' }, jsc: optimizer('2') },
    ];
    assert.equal(
      codeOf(t, { '.swcrc': `// ours\n${JSON.stringify(swcrc)}` }, 'const n = () => N;'),
      'const n = ()=>2;\n',
    );
  });

  it('takes standard decorators from an .swcrc', (t) => {
    const files = { '.swcrc': '{ "jsc": { "transform": { "decoratorVersion": "2022-03" } } }' };
    assert.match(codeOf(t, files, DECORATED), /_apply_decs_2203/);
  });

  it('names a config that cannot be read', (t) => {
    assert.throws(() => codeOf(t, { 'tsconfig.json': '{ "compilerOptions": {' }, ''), /Cannot read .*tsconfig\.json/);
    assert.throws(() => codeOf(t, { 'tsconfig.json': '{ "extends": "./gone.json" }' }, ''), /Cannot read .*gone\.json/);
    assert.throws(() => codeOf(t, { '.swcrc': '{ jsc' }, ''), /Cannot read .*\.swcrc/);
    assert.throws(
      () => codeOf(t, { '.swcrc': '{ "jsc": { "transform": { "typo": 1 } } }' }, ''),
      /Cannot compile .*a\.ts.*typo/,
    );
  });

  it('quotes the source as it was written in an error', (t) => {
    assert.throws(() => codeOf(t, {}, 'export const a = 1;\nexport const b;'), /a\.ts:2\n[^]*export const b;/);
  });
});

describe('needsCompiling', () => {
  it("leaves packages and testjig's own files alone", () => {
    assert.equal(needsCompiling(join(packageRoot, 'node_modules/dep/a.ts')), false);
    assert.equal(needsCompiling(join(packageRoot, 'dist/a.ts')), false);
  });

  for (const [source, expected] of [
    ['@suite class A {}', true],
    ['export @suite class A {}', true],
    ['class A {\n  /** Doc. */ @test t() {}\n}', true],
    ['class A {\n  *a() {} @test t() {}\n}', true],
    [`/**\n * @param a\n */ import '@scope/name';`, false],
    ['const css = `\n@media print {}`;', false],
    ['const to = " @me"; with (to) return;', false],
  ]) {
    it(`is ${expected} for the JavaScript ${JSON.stringify(source)}`, (t) => {
      assert.equal(needsCompiling(join(project(t, { 'a.js': source }).dir, 'a.js')), expected);
    });
  }
});

describe('resolveImport', () => {
  function resolved(t, files, specifiers, importer = 'main.ts') {
    const { dir } = project(t, files);
    return specifiers.map((one) =>
      resolveImport(one, join(dir, importer))
        ?.slice(dir.length + 1)
        .replaceAll('\\', '/'),
    );
  }

  it('takes the exact alias, then the longest prefix, then baseUrl, and leaves the rest to Node', (t) => {
    const paths = { '@/*': ['gone/*', 'all/*'], '@/deep/*': ['deep/*'], '@/deep/one': ['one.ts'] };
    const names = ['src/all/a.ts', 'src/deep/a.ts', 'src/one.ts', 'src/base.ts', 'src/fs.ts'];
    const files = { ...tsconfig({ baseUrl: 'src', paths }), ...Object.fromEntries(names.map((name) => [name, ''])) };
    const specifiers = ['@/a', '@/deep/a.js', '@/deep/one', 'base', 'fs', 'dep'];
    assert.deepEqual(resolved(t, files, specifiers), [...names.slice(0, 4), undefined, undefined]);
  });

  it("takes an .swcrc's paths", (t) => {
    const files = { '.swcrc': '{ "jsc": { "baseUrl": ".", "paths": { "~/*": ["src/*"] } } }', 'src/a.ts': '' };
    assert.deepEqual(resolved(t, files, ['~/a']), ['src/a.ts']);
  });

  it('prefers JavaScript for an importer in JavaScript', (t) => {
    const files = { 'a.js': '', 'a.ts': '', 'd/index.js': '', 'd/index.ts': '' };
    assert.deepEqual(resolved(t, files, ['./a.js', './a', './d'], 'main.js'), ['a.js', 'a.js', 'd/index.js']);
  });

  it('takes a trailing slash for the folder', (t) => {
    assert.deepEqual(resolved(t, { 'a.ts': '', 'a/index.ts': '' }, ['./a', './a/']), ['a.ts', 'a/index.ts']);
  });
});
