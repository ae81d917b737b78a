// What tsc takes to check a project's tests.
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { measure, writeProject } from './measure.mjs';

const modules = join(import.meta.dirname, '../node_modules');
const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

/** Of every five tests, one is parametrized, one depends on another, and one has a mark. */
function testAt(index, type) {
  const all = `Fixtures<${type}>`;
  return [
    `@test t${index}({ cart, f1, tmpPath }: ${all}) { return cart.length + f1.id + tmpPath.length; }`,
    `@test @parametrize('n', [1, ${index}]) t${index}({ f2, n }: ${all} & { n: number }) { return f2.id + n; }`,
    `@test @dependsOn('t${index - 2}') t${index}({ t${index - 2} }: ${all}) { t${index - 2}.toFixed(); }`,
    `@test @timeout(500) async t${index}({ user, mock }: ${all}) { mock.fn(() => user.name); }`,
    `@test t${index}({ f3, g4 }: ${all}) { g4.push(f3.id); }`,
  ][index % 5];
}

function sources({ files, tests }) {
  const imports = `import { dependsOn, fixture, parametrize, suite, test, timeout, uses, type Fixtures } from 'testjig';`;
  const suiteIn = (name) => `${imports}
    import { Backend, Mail } from './fixtures.js';
    @suite export class ${name} extends uses(Backend, Mail) {
      @fixture user({ f0 }: Fixtures<${name}>) { return { name: String(f0.id) }; }
      @fixture *cart({ user }: Fixtures<${name}>) { yield [user.name]; }
      ${lines(tests, (index) => testAt(index, name))}
    }`;
  return {
    'fixtures.ts': `${imports}
      export class Backend { ${lines(10, (at) => `@fixture async *f${at}() { yield { id: ${at} }; }`)} }
      export class Mail { ${lines(10, (at) => `@fixture g${at}() { return [${at}]; }`)} }`,
    ...Object.fromEntries(Array.from({ length: files }, (_, at) => [`s${at}.test.ts`, suiteIn(`Suite${at}`)])),
  };
}

/** Gives a function that checks the project once. `build` is the folder of another build of testjig. */
export function typeCheck(shape, { isLegacy, build }) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'es2022',
    module: 'nodenext',
    lib: ['es2023', 'esnext.disposable'],
    types: ['node'],
    typeRoots: [join(modules, '@types')],
    experimentalDecorators: isLegacy,
  };
  const files = { ...sources(shape), 'tsconfig.json': JSON.stringify({ compilerOptions }) };
  const dir = writeProject(`types ${isLegacy} ${build ?? ''}`, files);
  if (build) symlinkSync(resolve(build), join(dir, 'node_modules/testjig'));
  const tsc = process.env.TSC ?? join(modules, 'typescript/bin/tsc');
  return () => {
    const sample = measure([process.execPath, tsc, '--extendedDiagnostics'], dir);
    return { ...sample, instantiations: Number(/Instantiations:\s*(\d+)/.exec(sample.output)[1]) };
  };
}
