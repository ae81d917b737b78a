import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { it } from 'node:test';
import { packageRoot } from '../support/project.mjs';

const FOLDERS = 'model config declare collect plan run builtins host process loader runners report cli entry'.split(
  ' ',
);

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
