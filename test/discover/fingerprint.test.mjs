import assert from 'node:assert/strict';
import { rmSync, utimesSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { it } from 'node:test';
import { changesIn, fingerprintOf } from '../../dist/discover/fingerprint.js';
import { expandGlobs } from '../../dist/discover/glob.js';
import { ProjectFiles } from '../../dist/discover/project-files.js';
import { project } from '../support/project.mjs';

const empty = (names) => Object.fromEntries(names.split(/\s+/).map((name) => [name, '']));
const short = (dir, paths) => paths.map((path) => relative(dir, path).replaceAll(sep, '/')).sort();

it("leaves out of a project's files what is hidden, generated, ignored or unwatched", (t) => {
  const { dir } = project(t, {
    ...empty(`a.csv .env .env.test .hidden/a.csv coverage/a.json out/a.js NOTES.md app.log a.csv~ tmp/a.csv
      uploads/a.png db/a.sqlite src/a.gen src/keep.gen`),
    '.gitignore': 'tmp/\n*.gen\n.env',
    'src/.gitignore': '!keep.gen',
    'tsconfig.json': '{ "compilerOptions": { "outDir": "out" } }',
  });
  const files = new ProjectFiles(dir, ['uploads', '**/*.sqlite', 'trace.txt', 'log.cjs']);
  const expected = ['.env', '.env.test', 'a.csv', 'package.json', 'src/keep.gen', 'tsconfig.json'];
  assert.deepEqual(short(dir, files.list().files), expected);
  assert.deepEqual([files.has(join(dir, 'tmp/new.csv')), files.has(join(dir, 'src/new.csv'))], [false, true]);
});

it('has files in a folder that the repository around it ignores', (t) => {
  const { dir } = project(t, { '.git/HEAD': '', '.gitignore': 'scratch', 'scratch/app/a.csv': '' });
  assert.deepEqual(short(dir, new ProjectFiles(join(dir, 'scratch/app')).list().files), ['scratch/app/a.csv']);
});

it('expands a file, a folder and a pattern, also above the root', (t) => {
  const { dir } = project(
    t,
    empty('app/a.csv app/sql/1.sql app/sql/old/0.sql app/sql/.1.sql.swp lib/a.json lib/b/c.json'),
  );
  const { files } = expandGlobs(['a.csv', 'sql', '../lib/*.json', 'missing/**'], join(dir, 'app'));
  assert.deepEqual(short(dir, files), ['app/a.csv', 'app/sql/1.sql', 'app/sql/old/0.sql', 'lib/a.json']);
});

it('finds what would make an import lead to another module', (t) => {
  const { dir, write } = project(t, {
    ...empty('app/db/index.ts app/seed.js app/plain.ts lib/main.ts'),
    'lib/package.json': '{ "main": "main.ts" }',
    'app/package.json': '{}',
  });
  const modules = ['app/db/index.ts', 'app/seed.js', 'app/plain.ts', 'lib/main.ts'];
  const inputs = { modules: Object.fromEntries(modules.map((name) => [join(dir, name), undefined])), reads: [] };
  const take = () => fingerprintOf(inputs, { root: join(dir, 'app'), since: Infinity });
  const fingerprint = take();
  const edited = ['app/db.ts', 'app/seed.ts', 'lib/package.json'];
  for (const name of [...edited, 'app/plain.js']) write(name, '{}');
  write('app/package.json', '{ "imports": { "#db": "./db.ts" } }');
  assert.deepEqual(short(dir, changesIn(fingerprint)), edited);
  const withImports = take();
  write('app/package.json', '{ "imports": { "#db": "./seed.js" } }');
  assert.deepEqual(short(dir, changesIn(withImports)), ['app/package.json']);
});

it('finds edited, added and removed inputs by their content, and those that are newer than their use', (t) => {
  const { dir, write } = project(t, empty('db.ts seed.csv other.csv sql/1.sql'));
  const inputs = {
    modules: { [join(dir, 'db.ts')]: undefined },
    reads: [join(dir, 'seed.csv'), join(dir, 'missing.csv')],
    globs: ['sql/**'],
    startedProcess: false,
  };
  assert(short(dir, changesIn(fingerprintOf(inputs, { root: dir, since: 0 }))).includes('db.ts'));
  const fingerprint = structuredClone(fingerprintOf(inputs, { root: dir, since: Infinity }));
  utimesSync(join(dir, 'db.ts'), 1, 1);
  write('other.csv', 'new');
  assert.deepEqual(changesIn(fingerprint), []);
  const edited = ['db.ts', 'missing.csv', 'package-lock.json', 'seed.csv', 'sql/2.sql', 'tsconfig.json'];
  for (const name of edited) write(name, '{}');
  rmSync(join(dir, 'sql/1.sql'));
  assert.deepEqual(short(dir, changesIn(fingerprint)), [...edited, 'sql/1.sql'].sort());
});
