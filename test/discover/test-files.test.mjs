import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { configOf } from '../../dist/runners/node/config-files.js';
import { findTestFiles } from '../../dist/discover/test-files.js';
import { globMatcher } from '../../dist/discover/glob.js';
import { shortPath } from '../../dist/model/location.js';
import { NODE_TEST, project } from '../support/project.mjs';

const empty = (names) => Object.fromEntries(names.map((name) => [name, '']));
const tracing = (names) =>
  Object.fromEntries(
    names.map((name) => [name, `import { appendFileSync } from 'node:fs'; appendFileSync('trace.txt', '${name}\\n');`]),
  );

function found(t, files, paths = [], patterns = undefined) {
  const { dir: root } = project(t, files);
  return findTestFiles(paths, { root, configOf: () => ({ root, files: patterns }) }).map((file) =>
    shortPath(file, root),
  );
}

describe('findTestFiles', () => {
  it("takes Node's patterns, with TypeScript's extensions", (t) => {
    const tests = ['a-test.js', 'a.test.cts', 'a.test.tsx', 'a_test.mts', 'deep/test-a.ts', 'test/any.cjs', 'test.ts'];
    const others = [
      'latest.ts',
      'tests.ts',
      'a.test.d.ts',
      'a.test.json',
      '.hidden/a.test.ts',
      'node_modules/a/a.test.js',
    ];
    assert.deepEqual(found(t, empty([...tests, ...others])), tests);
  });

  it('takes TypeScript under test/ only when it has a suite or imports node:test', (t) => {
    const files = {
      'test/suite.ts': 'export @suite class A {}',
      'test/imports.ts': `import {\n  it,\n} from 'node:test';`,
      'test/requires.cts': `const { it } = require("node:test");`,
      'test/comment.ts': `/** Use it in a\n @suite */ // import 'node:test'`,
      'test/type.ts': `import type { TestContext } from 'node:test';`,
      'test/inline-type.ts': `import { type TestContext } from 'node:test';`,
      'src/suite.ts': '@suite class A {}',
    };
    assert.deepEqual(found(t, files), ['test/imports.ts', 'test/requires.cts', 'test/suite.ts']);
  });

  it('leaves out the outDir, unless the search starts there', (t) => {
    const files = {
      'tsconfig.json': '{ "compilerOptions": { "outDir": "build/js" } }',
      ...empty(['a.test.js', 'build/js/a.test.js']),
    };
    assert.deepEqual(found(t, files), ['a.test.js']);
    assert.deepEqual(found(t, files, ['build/js']), ['build/js/a.test.js']);
    assert.deepEqual(found(t, files, [], ['build/js/*.js']), ['build/js/a.test.js']);
  });

  it('takes a spec file only when it imports testjig and has a suite', (t) => {
    const ours = `import { suite } from 'testjig';\n@suite class A {}`;
    const files = {
      'a.spec.ts': ours,
      'e2e/b.e2e-spec.mts': ours,
      'fixtures.spec.ts': `import { fixture } from 'testjig'; // @suite`,
      'inspec.ts': ours,
      'testdeck.spec.ts': `import type { Fixtures } from 'testjig'; import { suite } from '@testdeck/mocha'; @suite class A {}`,
    };
    assert.deepEqual(found(t, files), ['a.spec.ts', 'e2e/b.e2e-spec.mts']);
  });

  it('leaves out what tsc wrote beside its source, unless a glob asks for that alone', (t) => {
    const source = `import { it } from 'node:test'; it('adds' as string);`;
    const files = {
      'mapped.test.ts': source,
      'mapped.test.js': `it('old');\n//# source` + 'MappingURL=mapped.test.js.map',
      'own.test.ts': source,
      'own.test.js': `import { it } from 'node:test'; it('by hand');`,
      'plain.test.mts': source,
      'plain.test.mjs': `import { it } from 'node:test';\nit('adds');`,
      'test/helper.cts': 'export const a = 1;',
      'test/helper.cjs': `"use strict";\nObject.defineProperty(exports, "__esModule", { value: true });`,
    };
    const tests = ['mapped.test.ts', 'own.test.js', 'own.test.ts', 'plain.test.mts'];
    assert.deepEqual(found(t, files), tests);
    assert.deepEqual(found(t, files, ['*.test.*']), tests);
    assert.deepEqual(found(t, files, [], ['*.test.*']), tests);
    assert.deepEqual(found(t, files, ['*.js']), ['mapped.test.js', 'own.test.js']);
  });

  it('takes a glob through a folder with brackets in its name', (t) => {
    const files = empty(['app/[user-id]/a.ts', 'app/other/a.ts']);
    assert.deepEqual(found(t, files, ['app/[user-id]/*.ts']), ['app/[user-id]/a.ts']);
  });

  it('searches past a broken tsconfig', (t) => {
    assert.deepEqual(found(t, { 'broken/tsconfig.json': '{', 'broken/a.test.js': '' }), ['broken/a.test.js']);
  });

  it('takes files, folders and globs, each file once', (t) => {
    const files = empty(['[id].ts', 'i.ts', 'unit/a.test.ts', 'unit/helper.ts', 'spec/deep/b.ts']);
    const paths = ['[id].ts', 'unit', './spec/**/*.ts', 'unit/a.test.ts'];
    assert.deepEqual(found(t, files, paths), ['[id].ts', 'unit/a.test.ts', 'spec/deep/b.ts']);
  });

  it('takes an absolute glob', (t) => {
    const { dir } = project(t, empty(['a.ts']));
    assert.deepEqual(findTestFiles([join(dir, '*.ts')], { root: join(dir, 'elsewhere') }), [join(dir, 'a.ts')]);
  });

  it("takes a config's files in the place of the default patterns", (t) => {
    const files = empty(['a.test.ts', 'more/c.ts', 'spec/a.ts', 'spec/support/b.ts']);
    const patterns = ['spec/**/*.ts', '!spec/support', 'more', 'absent.ts'];
    assert.deepEqual(found(t, files, [], patterns), ['more/c.ts', 'spec/a.ts']);
    assert.deepEqual(found(t, files, ['spec'], patterns), ['spec/a.ts']);
  });

  it('refuses a path or a glob that leads nowhere', (t) => {
    assert.throws(() => found(t, {}, ['gone.ts']), /Could not find "gone\.ts"/);
    assert.throws(() => found(t, {}, ['gone/*.ts']), /Could not find "gone\/\*\.ts"/);
    assert.throws(() => found(t, {}, ['--watch']), /Flags go before the paths/);
  });
});

describe('configOf', () => {
  it("gives the nearest config's files, however they are written", (t) => {
    const { dir } = project(t, {
      'testjig.config.ts': `import base from './base'; export default { ...base };`,
      'base.ts': `export default { files: ['spec/*.ts'] };`,
    });
    assert.deepEqual(configOf(join(dir, 'spec')), { root: dir, files: ['spec/*.ts'] });
  });

  it('does not load a config that plainly has no files', (t) => {
    const { dir, trace } = project(t, {
      'testjig.config.ts': `import { log } from './log.cjs'; log('loaded'); export default {};`,
    });
    assert.deepEqual([configOf(dir), trace()], [{ root: dir, files: undefined }, []]);
  });
});

describe('a glob', () => {
  for (const [glob, matching, other] of [
    ['*.ts', 'a.ts', 'b/a.ts'],
    ['**/a.ts', 'a.ts', '.b/a.ts'],
    ['b/**', 'b/c/a.ts', 'c/a.ts'],
    ['a?.ts', 'a1.ts', 'a.ts'],
    ['{a,b/{c,d}}.ts', 'b/d.ts', 'd.ts'],
    ['[a-c][!x].ts', 'by.ts', 'bx.ts'],
    ['a.?(c|m)ts', 'a.mts', 'a.cmts'],
    ['@(a|b)+(1).ts', 'b11.ts', 'ab1.ts'],
    ['!(helper).ts', 'helpers.ts', 'helper.ts'],
    ['!(a|b)/*.ts', 'ab/c.ts', 'b/c.ts'],
    ['!(a)/*.ts', 'b/c.ts', 'b/c/d.ts'],
    ['!(*.d).ts', 'a.do.ts', 'a.d.ts'],
    ['**/[user-id]/*.sql', 'app/[user-id]/a.sql', 'app/user/a.sql'],
    ['(shop)/[[...slug]]/*.ts', '(shop)/[[...slug]]/a.ts', 'shop/s/a.ts'],
    ['(a)+$*.ts', '(a)+$.ts', 'aa.ts'],
    ['{a,@(b.ts', '{a,@(b.ts', 'a'],
  ]) {
    it(`${glob} matches ${matching} and not ${other}`, () => {
      assert.deepEqual(
        [matching, other].map((path) => globMatcher([glob])(path)),
        [true, false],
      );
    });
  }
});

describe('node --test', () => {
  const ODD = ['(group)/a b.test.ts', '-x.test.ts', '[id].test.ts', 'déjà/c#.test.ts', '{a,b}.test.ts'];

  it('runs files whose names look like globs', async (t) => {
    const { code, trace } = await project(t, tracing([...ODD, 'other.ts'])).run();
    assert.deepEqual([code, trace.sort()], [0, ODD]);
  });

  it('loads picomatch only for a glob', async (t) => {
    const { run } = project(t, {
      'a.test.ts': '',
      'spy.cjs': `if (!process.env.NODE_TEST_CONTEXT) process.on('exit', () => {
        const sources = Object.keys(require.cache).map((file) => require('node:fs').readFileSync(file, 'latin1'));
        if (sources.some((source) => source.includes('node_modules/' + 'picomatch'))) require('./log.cjs').log('loaded');
      });`,
    });
    assert.deepEqual((await run(['--require', './spy.cjs', ...NODE_TEST])).trace, []);
    assert.deepEqual((await run(['--require', './spy.cjs', ...NODE_TEST, '*.ts'])).trace, ['loaded']);
  });

  it('takes a folder', async (t) => {
    const { trace } = await project(t, tracing(['unit/a.test.ts', 'b.test.ts'])).run([...NODE_TEST, 'unit']);
    assert.deepEqual(trace, ['unit/a.test.ts']);
  });

  it('fails when there is no test file, and runs no helper in its place', async (t) => {
    const { code, output, trace } = await project(t, tracing(['test/helper.ts'])).run();
    assert.deepEqual([code, trace], [1, []]);
    assert.match(output, /^There is no test file in /);
  });

  const help = execFileSync(process.execPath, ['--help'], { encoding: 'utf8' });
  const isolation = /--(experimental-)?test-isolation/.exec(help)?.[0];
  it('runs the files in one process', { skip: !isolation }, async (t) => {
    const { code, trace } = await project(t, tracing(ODD)).run([...NODE_TEST, `${isolation}=none`]);
    assert.deepEqual([code, trace.sort()], [0, ODD]);
  });

  it('runs a file again under --watch when what it imports changes', async (t) => {
    const { start, write } = project(t, {
      'a.test.ts': `import { log } from './log.cjs'; import { word } from './src/word'; log(word);`,
      'src/word.ts': `export const word: string = 'first';`,
    });
    const { traced, signal, done } = start([...NODE_TEST, '--watch']);
    await traced('first');
    // Nothing tells when Node has begun to watch, so the edit is repeated.
    const editing = setInterval(() => write('src/word.ts', `export const word: string = 'second';`), 1500);
    await traced('second').finally(() => clearInterval(editing));
    signal('SIGKILL', { group: true });
    assert.deepEqual([...new Set((await done).trace)], ['first', 'second']);
  });

  it('takes the files of each config of a monorepo', async (t) => {
    const { code, trace } = await project(t, {
      ...tracing(['spec/a.ts', 'a.test.ts', 'api/checks/b.ts', 'api/b.test.ts', 'web/c.test.ts']),
      'testjig.config.ts': `if (!process.env.NODE_TEST_CONTEXT) setInterval(() => {}, 1000);
        export default { files: ['spec/*.ts'] as string[] };`,
      'api/testjig.config.ts': `export { default } from './base';`,
      'api/base.ts': `export default { files: ['checks/*.ts'] };`,
      'web/testjig.config.ts': `export default {};`,
    }).run();
    assert.deepEqual([code, trace.sort()], [0, ['api/checks/b.ts', 'spec/a.ts', 'web/c.test.ts']]);
  });

  it('fails, and runs the rest, when a config cannot say what its files are', async (t) => {
    const { code, output, trace } = await project(t, {
      ...tracing(['a.test.ts', 'api/checks/b.ts']),
      'api/testjig.config.ts': `export default { files: missing };`,
    }).run();
    assert.deepEqual([code, trace], [1, ['a.test.ts']]);
    assert.match(output, /which test files api\/testjig\.config\.ts lists[^]*missing is not defined/);
  });
});
