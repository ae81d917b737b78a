import assert from 'node:assert/strict';
import { join, relative } from 'node:path';
import { it } from 'node:test';
import { packageRoot, project } from '../support/project.mjs';

const dist = (name) => JSON.stringify(join(packageRoot, 'dist', name));

/** Sets up each fixture of fixtures.ts in turn, and prints its inputs. */
const MAIN = `require(${dist('loader/install.js')}).installLoader();
  const recorder = require(${dist('worker/inputs/recording.js')}).startRecording();
  const { callAs } = require(${dist('run/origin.js')});
  (async () => {
    const all = {};
    for (const name of process.argv.slice(2)) {
      const file = __dirname + '/' + name + '.ts';
      const { setUp } = await require(${dist('platform/files.js')}).importFile(file);
      const instance = { definition: { file } };
      await callAs(instance, undefined, setUp);
      all[name] = recorder.inputsOf(instance, file);
    }
    console.log(JSON.stringify(all));
  })();`;

const FILES = {
  'main.cjs': MAIN,
  'tsconfig.json':
    '{ "compilerOptions": { "target": "es2022", "module": "nodenext", "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
  'shared.ts': `import { readFileSync } from 'node:fs'; import './deep.cjs'; export const rates = readFileSync('rates.csv');`,
  'rates.csv': '',
  'deep.cjs': `require('./data.json'); require('./plain.mjs');`,
  'data.json': '1',
  'plain.mjs': `import './deeper.mjs';`,
  'deeper.mjs': '',
  'late.ts': 'export {};',
  'id.ts': 'export type Id = string;',
  'first.ts': `import './shared.ts'; export const setUp = () => import('./late.ts');`,
  'second.ts': `import './shared.ts'; export function setUp() {}`,
  'typed.ts': `import type { Id } from './id.ts'; const noted = (..._: unknown[]) => {};
    class A { @noted find(id: Id) {} } export function setUp() {}`,
  'reader.ts': `import fs, { existsSync } from 'node:fs'; import { readFile, readdir } from 'node:fs/promises';
    import { promisify } from 'node:util'; import { once } from 'node:events';
    export async function setUp() {
      existsSync('missing');
      await readFile(new URL('file://' + process.cwd() + '/in/promise'));
      await promisify(fs.readFile)('in/callback');
      await once(fs.createReadStream('in/stream').resume(), 'end');
      await readdir('in');
      fs.readdirSync('in', { recursive: true });
      fs.writeFileSync('written', Buffer.from('x'));
      if (!(await promisify(fs.exists)('in'))) throw new Error('promisify is broken');
    }`,
  'in/promise': '',
  'in/callback': '',
  'in/stream': '',
  'sync.ts': `import { execFileSync } from 'node:child_process'; export const setUp = () => execFileSync(process.execPath, ['-v']);`,
  'async.ts': `import { execFile } from 'node:child_process'; import { promisify } from 'node:util';
    export const setUp = () => promisify(execFile)(process.execPath, ['-v']);`,
  'thread.ts': `import { Worker } from 'node:worker_threads'; export const setUp = () => new Worker('', { eval: true }).terminate();`,
  'node_modules/migrator/index.js': `exports.run = (file) => require(file);`,
  'migration.cjs': '',
  'migrates.ts': `import { run } from 'migrator'; export const setUp = () => run(process.cwd() + '/migration.cjs');`,
};

for (const type of ['module', 'commonjs']) {
  it(`records what a set-up imports, reads and starts (${type})`, async (t) => {
    const { dir, run } = project(t, { ...FILES, 'package.json': JSON.stringify({ type }) });
    const names = ['first', 'second', 'typed', 'reader', 'sync', 'async', 'thread', 'migrates'];
    const { output, code } = await run(['main.cjs', ...names]);
    assert.equal(code, 0, output);
    const all = JSON.parse(output.slice(output.indexOf('{"first"')).split('\n')[0].replaceAll(`${dir}/`, ''));
    const modulesOf = (name) =>
      Object.entries(all[name].modules)
        .filter(([file]) => !/^(tsconfig|package)\.json$/.test(file) && !relative('.', file).startsWith('..'))
        .map(([file, importer]) => `${importer} > ${file}`)
        .sort();
    const ofShared = ['deep.cjs > data.json', 'deep.cjs > plain.mjs', 'plain.mjs > deeper.mjs', 'shared.ts > deep.cjs'];
    assert.deepEqual(modulesOf('first'), [...ofShared, 'first.ts > late.ts', 'first.ts > shared.ts'].sort());
    assert.deepEqual(modulesOf('second'), [...ofShared, 'second.ts > shared.ts'].sort());
    assert.deepEqual(modulesOf('typed'), ['typed.ts > id.ts']);
    assert.deepEqual(modulesOf('migrates'), ['migrates.ts > migration.cjs']);
    assert.equal(all.first.modules['tsconfig.json'], 'first.ts');
    assert.deepEqual([all.first.reads, all.second.reads, all.typed.reads], [['rates.csv'], ['rates.csv'], []]);
    assert.deepEqual(all.reader.reads, ['missing', 'in/promise', 'in/callback', 'in/stream', 'in/', 'in/**', 'in']);
    assert.deepEqual(
      names.filter((name) => all[name].startedProcess),
      ['sync', 'async', 'thread'],
    );
  });
}
