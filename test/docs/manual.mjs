// The `ts` blocks of one page are the files of one project, each named by its first line.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packageRoot, project } from '../support/project.mjs';

const PEERS = join(packageRoot, 'test/runners/peers/node20/node_modules');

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

/** The README and the pages of docs/, of this checkout or of an installed package. */
export function pagesOf(root = packageRoot) {
  return ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
    .filter((name) => name.endsWith('.md'))
    .map((name) => ({ name, text: readFileSync(join(root, name), 'utf8') }));
}

/** Every `ts` block must name its file. A `js` block is a file only when it is a stored snapshot. */
export function filesOf({ name, text }) {
  const files = {};
  for (const [, source] of text.matchAll(/^```(?:ts|js(?=\n\/\/ \S+\.snapshot\n))\n([^]*?)^```$/gm)) {
    const [, file] =
      /^\/\/ (\S+\.(?:[cm]?ts|snapshot))\n/.exec(source) ?? assert.fail(`A block of ${name} names no file:\n${source}`);
    assert.equal(files[file], undefined, `${name} has two blocks for ${file}`);
    files[file] = source;
  }
  return files;
}

const withoutBlocks = (text) => text.replace(/^```[^]*?^```$/gm, '');

function anchorsOf(file) {
  return [...withoutBlocks(readFileSync(file, 'utf8')).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

/** The links of a page to files or headings that do not exist under `root`. */
export function brokenLinks(page, root = packageRoot) {
  const here = join(root, page.name);
  return [...withoutBlocks(page.text).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
    .filter(([, path, anchor]) => {
      const target = path ? join(dirname(here), path) : here;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    })
    .map(([link]) => `${page.name}: ${link}`);
}

/** A project in which the peers that `files` import are installed. Without one of them, it skips `t` and gives none. */
export function projectWithPeers(t, files) {
  const imports = Object.values(files)
    .join('\n')
    .matchAll(/ from '(expect|jest-mock|vitest|chai|@nestjs\/\w+)';/g);
  const packages = new Set([...imports].map(([, name]) => name));
  if (packages.has('chai')) packages.add('@types/chai');

  const missing = [...packages].find((name) => !existsSync(join(PEERS, name)));
  if (missing) {
    const reason = `${missing} is not installed: npm run peers`;
    return process.env.REQUIRE_PROGRAMS ? assert.fail(reason) : t.skip(reason);
  }
  const made = project(t, { ...files, 'tsconfig.json': TSCONFIG });
  for (const name of packages) {
    const link = join(made.dir, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(PEERS, name), link, 'junction');
  }
  return made;
}

export async function assertCompileAndPass(t, files) {
  const made = projectWithPeers(t, files);
  if (!made) return;
  const checked = await made.run([join(packageRoot, 'node_modules/typescript/bin/tsc')]);
  assert.equal(checked.code, 0, checked.output);

  const testFiles = Object.keys(files).filter((name) => /\.(test|spec)\.[cm]?ts$/.test(name));
  if (!testFiles.length) return;
  const { code, output, results } = await made.run();
  assert.equal(code, 0, output);
  assert.doesNotMatch(output, /testjig: warning/);
  // Node reports a file in which nothing ran as one passing test of that name.
  assert.deepEqual(
    results.filter((result) => /\.(test|spec)\./.test(result)),
    [],
  );
  assert.ok(results.length >= testFiles.length, output);
}
