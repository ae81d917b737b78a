import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { it } from 'node:test';
import { packageRoot } from '../support/project.mjs';

const FOLDERS = `platform model config declare collect plan run builtins loader discover report ipc worker host
  coordinator runners cli entry`.split(/\s+/);

const src = join(packageRoot, 'src');
const sources = readdirSync(src, { recursive: true })
  .filter((name) => /\.m?ts$/.test(name))
  .map((name) => ({ name: name.replaceAll('\\', '/'), text: readFileSync(join(src, name), 'utf8') }));
const folderOf = (path) => path.split('/')[0];

it('has only the folders of the architecture', () => {
  assert.deepEqual(new Set(sources.map(({ name }) => folderOf(name))), new Set(FOLDERS));
});

it('lets a folder import only from those before it', () => {
  const upward = sources.flatMap(({ name, text }) =>
    [...text.matchAll(/(?:from |import\(|require\(|import )'(\.[^']*)'/g)]
      .map(([, specifier]) => posix.join(posix.dirname(name), specifier))
      .filter((target) => FOLDERS.indexOf(folderOf(target)) > FOLDERS.indexOf(folderOf(name)))
      .map((target) => `${name} -> ${target}`),
  );
  assert.deepEqual(upward, []);
});

it('keeps node:test and the process out of the planner and the engine', () => {
  const core = sources.filter(({ name }) => ['collect', 'plan', 'run'].includes(folderOf(name)));
  const aware = core.filter(({ text }) => /'node:test'|\bprocess\.\w/.test(text.replace(/\/\*[^]*?\*\/|\/\/.*/g, '')));
  assert.deepEqual(
    aware.map(({ name }) => name),
    [],
  );
});

it('keeps the disk out of model/', () => {
  const readers = sources.filter(({ name, text }) => folderOf(name) === 'model' && /'node:fs\b/.test(text));
  assert.deepEqual(
    readers.map(({ name }) => name),
    [],
  );
});

it('has no circle of imports but for types', () => {
  const withoutExtension = (path) => path.replace(/\.m?[jt]s$/, '');
  const imports = new Map(
    sources.map(({ name, text }) => [
      withoutExtension(name),
      [...text.matchAll(/^(?:import|export) (?!type )[^;']*'(\.[^']*)'|require\('(\.[^']*)'/gm)].map(
        ([, early, late]) => withoutExtension(posix.join(posix.dirname(name), early ?? late)),
      ),
    ]),
  );
  const cleared = new Set();
  function visit(name, path) {
    assert(!path.includes(name), [...path.slice(path.indexOf(name)), name].join(' -> '));
    if (!cleared.has(name)) for (const next of imports.get(name) ?? []) visit(next, [...path, name]);
    cleared.add(name);
  }
  for (const name of imports.keys()) visit(name, []);
});

it('lists every file of platform/ for whoever meets a new Node', () => {
  const page = readFileSync(join(packageRoot, 'docs/architecture.md'), 'utf8');
  const files = sources
    .filter(({ name }) => folderOf(name) === 'platform')
    .map(({ name }) => name.slice('platform/'.length));
  assert.deepEqual(
    files.filter((file) => !page.includes(`\`${file}\``)),
    [],
  );
});
