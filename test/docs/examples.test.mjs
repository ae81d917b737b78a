// The `ts` blocks of one page are the files of one project, each named by its first line.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { packageRoot, project, withoutCoverage } from '../support/project.mjs';

withoutCoverage();

const pages = ['README.md', ...readdirSync(join(packageRoot, 'docs')).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith('.md'))
  .map((name) => ({ name, text: readFileSync(join(packageRoot, name), 'utf8') }));

const TSCONFIG = JSON.stringify({
  compilerOptions: {
    strict: true,
    noEmit: true,
    // test/types checks our declarations.
    skipLibCheck: true,
    target: 'es2023',
    module: 'nodenext',
    lib: ['es2023', 'esnext.disposable'],
    allowImportingTsExtensions: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    typeRoots: [join(packageRoot, 'node_modules/@types')],
    types: ['node'],
  },
});

function filesOf({ name, text }) {
  const files = {};
  for (const [, source] of text.matchAll(/^```ts\n([^]*?)^```$/gm)) {
    const [, file] =
      /^\/\/ (\S+\.[cm]?ts)\n/.exec(source) ?? assert.fail(`A block of ${name} names no file:\n${source}`);
    assert.equal(files[file], undefined, `${name} has two blocks for ${file}`);
    files[file] = source;
  }
  return files;
}

function anchorsOf(file) {
  const headings = readFileSync(file, 'utf8')
    .replace(/^```[^]*?^```$/gm, '')
    .matchAll(/^#+ (.*)/gm);
  return [...headings].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

for (const page of pages) {
  describe(page.name, () => {
    it('links only to files and headings that exist', () => {
      const here = join(packageRoot, page.name);
      const links = [...page.text.replace(/^```[^]*?^```$/gm, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
      const broken = links.filter(([, path, anchor]) => {
        const target = path ? join(dirname(here), path) : here;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      });
      assert.deepEqual(
        broken.map(([link]) => link),
        [],
      );
    });

    if (!page.text.includes('```ts\n')) return;

    it('has examples that compile and pass', async (t) => {
      const files = filesOf(page);
      const { run } = project(t, { ...files, 'tsconfig.json': TSCONFIG });
      const checked = await run([join(packageRoot, 'node_modules/typescript/bin/tsc')]);
      assert.equal(checked.code, 0, checked.output);

      const testFiles = Object.keys(files).filter((name) => name.includes('.test.'));
      if (!testFiles.length) return;
      const { code, output, results } = await run();
      assert.equal(code, 0, output);
      assert.doesNotMatch(output, /testjig: warning/);
      // Node reports a file in which nothing ran as one passing test of that name.
      assert.deepEqual(
        results.filter((result) => result.includes('.test.')),
        [],
      );
      assert.ok(results.length >= testFiles.length, output);
    });
  });
}

it('the README lists every page', () => {
  assert.deepEqual(
    pages
      .slice(1)
      .filter(({ name }) => !pages[0].text.includes(`(${name})`))
      .map(({ name }) => name),
    [],
  );
});
