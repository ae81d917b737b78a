// The loading workload: the sources that two libraries ship on npm, as the code of a project.
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { measure, writeProject } from './measure.mjs';

const TSC = join(import.meta.dirname, '../node_modules/typescript/bin/tsc');

/** `work` computes the sum of the doubles of the even numbers below `n`. `tiny` stands for the library at a tiny size. */
export const LIBRARIES = {
  rxjs: {
    type: 'commonjs',
    imports: `import { filter, lastValueFrom, map, mergeMap, of, range, reduce } from './src/index.js';`,
    work: `lastValueFrom(range(0, n).pipe(
      filter((i) => i % 2 === 0), mergeMap((i) => of(i).pipe(map((j) => j * 2))), reduce((sum, i) => sum + i, 0)))`,
    size: 4e6,
    tiny: `import { identity } from './src/internal/util/identity.js';`,
  },
  effect: {
    type: 'module',
    imports: `import { Effect, Option, Ref } from './src/index.js';`,
    work: `Effect.runPromise(Effect.gen(function* () {
      const sum = yield* Ref.make(0);
      for (let i = 0; i < n; i++) {
        const double = yield* Effect.sync(() => Option.some(i).pipe(Option.filter((j) => j % 2 === 0), Option.map((j) => j * 2)));
        yield* Ref.update(sum, (total) => total + Option.getOrElse(double, () => 0));
      }
      return yield* Ref.get(sum);
    }))`,
    size: 4e6,
    tiny: `import { identity } from './src/Function.js';`,
  },
};

const FLAGS = {
  tsc: ['built/main.js'],
  testjig: ['--require', 'testjig/register', 'main.ts'],
  tsx: ['--import', 'tsx', 'main.ts'],
};

/** Writes a library as a project, and gives a function that runs it once. With `works`, it times the work alone. */
export function libraryProject(name, isTiny) {
  const { type, ...library } = LIBRARIES[name];
  const [imports, work] = isTiny ? [library.tiny, 'identity((n * (n - 2)) / 2)'] : [library.imports, library.work];
  const compilerOptions = { target: 'es2022', module: 'nodenext', types: [], rootDir: '.', outDir: 'built' };
  const dir = writeProject(`loading ${name}`, {
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions, files: ['main.ts'] }),
    'main.ts': `${imports}
const n = Number(process.argv[2]);
const started = performance.now();
Promise.resolve(${work}).then((sum) => console.log(JSON.stringify({ sum, ms: performance.now() - started })));`,
  });
  const filter = (path) => !path.endsWith('.json');
  cpSync(join(import.meta.dirname, 'node_modules', name, 'src'), join(dir, 'src'), { recursive: true, filter });
  measure([process.execPath, TSC, '--noCheck'], dir);

  return (contender, { cold = false, works = false } = {}) => {
    // tsx keeps its cache in the temporary folder.
    const tmp = join(dir, 'tmp');
    if (cold) rmSync(contender === 'tsx' ? tmp : join(dir, 'node_modules/.cache'), { recursive: true, force: true });
    mkdirSync(tmp, { recursive: true });
    const n = works ? library.size : 4;
    const sample = measure([process.execPath, ...FLAGS[contender], String(n)], dir, { TMPDIR: tmp });
    const { sum, ms } = JSON.parse(sample.output);
    if (sum !== (n * (n - 2)) / 2) throw new Error(`${contender} computed ${sum} in ${dir}.`);
    return works ? { ...sample, wall: ms / 1000 } : sample;
  };
}

/** Each row divides testjig's time by that of `base`. `ahead` must be slower than testjig. */
export const LOADING = {
  warm: { title: 'Import, warm cache', base: 'tsc', bound: 1.25, ahead: 'tsx', runs: 7 },
  cold: { title: 'Import, cold cache', base: 'tsx', bound: 0.8, cold: true, runs: 3 },
  work: { title: 'Seconds of work', base: 'tsc', bound: 1.1, works: true, runs: 3 },
};
