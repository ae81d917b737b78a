import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { compilerSettingsOf } from '../../dist/loader/compiler-settings.js';
import { resolveImport } from '../../dist/loader/resolve.js';
import { project } from '../support/project.mjs';

/** A tsconfig that is known by its `outDir`. */
const named = (outDir, rest) => JSON.stringify({ compilerOptions: { outDir }, ...rest });

function chosen(t, files, names = ['a.ts']) {
  const { dir } = project(t, files);
  return names.map((name) => compilerSettingsOf(join(dir, name)).outDir?.slice(dir.length + 1));
}

describe('the choice of tsconfig', () => {
  it('is the first that has the file, and else the nearest', (t) => {
    const files = {
      'tsconfig.json': named('nearest', {
        include: ['src'],
        exclude: ['**/*.spec.ts'],
        references: [{ path: 'b.json' }],
      }),
      'b.json': named('referred', { files: ['tool.ts'], include: ['app/(shop)/[id]'] }),
      'tsconfig.base.json': named('base'),
      'tsconfig.lint.json': '{ "extends": "gone", "include": ["lint"] }',
      'tsconfig.spec.json': named('spec', { include: ['**/*.spec.ts', 'tool.ts'] }),
    };
    const names = ['src/a.ts', 'src/a.spec.ts', 'tool.ts', 'app/(shop)/[id]/a.ts', 'other.ts'];
    assert.deepEqual(chosen(t, files, names), ['nearest', 'spec', 'referred', 'referred', 'nearest']);
    assert.throws(() => chosen(t, files, ['lint/a.ts']), /Cannot read .*tsconfig\.lint\.json/);
  });

  it("takes its defaults from the project's TypeScript when that is newer", (t) => {
    const emitUnder = (version) => {
      const files = { 'tsconfig.json': '{}', 'node_modules/typescript/package.json': JSON.stringify({ version }) };
      const { strictNullChecks, esModuleInterop } = compilerSettingsOf(join(project(t, files).dir, 'a.ts')).emit;
      return [strictNullChecks, esModuleInterop];
    };
    assert.deepEqual(
      [emitUnder('5.9.3'), emitUnder('6.0.2')],
      [
        [false, false],
        [true, true],
      ],
    );
  });
});

describe("the config's tsconfig", () => {
  const withConfig = (text, name = 'testjig.config.ts') => ({
    [name]: text,
    'base.ts': `export const base = { tsconfig: './spec.json' }; export const make = () => base;`,
    'tsconfig.json': named('nearest'),
    'inner/tsconfig.json': named('inner'),
    'spec.json': named('spec'),
  });

  for (const [text, name] of [
    [`export default defineConfig({ tsconfig: './spec.json' });`],
    [`const tsconfig = 'spec.json', config = { tsconfig } satisfies Config; export { config as default };`],
    [`import { base } from './base.js'; export default { ...base, timeout: 1 };`],
    [`module.exports = { 'tsconfig': './spec.json' };`, 'testjig.config.js'],
  ]) {
    it(`overrules the choice when it reads ${text}`, (t) => {
      assert.deepEqual(chosen(t, withConfig(text, name), ['a.ts', 'inner/a.ts']), ['spec', 'spec']);
    });
  }

  it('is not a key of that name further in', (t) => {
    assert.deepEqual(chosen(t, withConfig(`export default { options: { tsconfig: {} } };`)), ['nearest']);
  });

  it('is refused with its line when it is missing or computed', (t) => {
    const refuses = (text, message) => assert.throws(() => chosen(t, withConfig(text)), message);
    refuses(`export default {\ntsconfig: './gone.json' };`, /there is no file .*gone\.json.\n.*config\.ts:2/);
    refuses(`export default {\ntsconfig: join('spec.json') };`, /cannot be computed.\n.*config\.ts:2/);
    refuses(`import { make } from './base'; export default make();`, /cannot be computed.\n.*base\.ts:1/);
  });

  it('holds for an ES module that a process loads', async (t) => {
    const { run } = project(t, {
      'testjig.config.ts': `export default { tsconfig: './spec.json' };`,
      'tsconfig.json': '{}',
      'spec.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      'main.ts': 'class A { @((_, key) => console.log(key)) legacy() {} }',
    });
    assert.equal((await run(['-r', 'testjig/register', 'main.ts'])).output, 'legacy\n');
  });
});

it('takes a linked package from its source under customConditions, or when it is referred to', (t) => {
  const resolved = (tsconfig) => {
    const { dir } = project(t, {
      'tsconfig.json': JSON.stringify(tsconfig),
      'lib/package.json': '{ "exports": { "source": "./src/index.ts", "default": "./dist/index.js" } }',
      'lib/tsconfig.json': '{ "compilerOptions": { "rootDir": "src", "outDir": "dist" } }',
      'lib/src/index.ts': '',
      'lib/dist/index.js': '',
    });
    symlinkSync(join(dir, 'lib'), join(dir, 'node_modules/lib'), 'junction');
    return resolveImport('lib', join(dir, 'a.ts')) === join(dir, 'lib/src/index.ts');
  };
  const tsconfigs = [{}, { compilerOptions: { customConditions: ['source'] } }, { references: [{ path: 'lib' }] }];
  assert.deepEqual(tsconfigs.map(resolved), [false, true, true]);
});

it('finds the source of a referred package whose main is a folder', (t) => {
  const { dir } = project(t, {
    'tsconfig.json': '{ "references": [{ "path": "lib" }] }',
    'lib/package.json': '{ "main": "dist" }',
    'lib/tsconfig.json': '{ "compilerOptions": { "rootDir": "src", "outDir": "dist" } }',
    'lib/src/index.ts': '',
    'lib/dist/index.js': '',
  });
  symlinkSync(join(dir, 'lib'), join(dir, 'node_modules/lib'), 'junction');
  assert.equal(resolveImport('lib', join(dir, 'a.ts')), join(dir, 'lib/src/index.ts'));
});
