// Writes a contender's project, and times one run of it.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const packageRoot = join(import.meta.dirname, '..');
/** Under this folder, so that the projects find the peers. */
export const WORK = join(import.meta.dirname, 'work');
const hasGnuTime = spawnSync('/usr/bin/time', ['-f', '%M', 'true']).status === 0;

/** Copies the built package to where an install would put it. Its own dependencies are found farther up. */
export function installPackage() {
  rmSync(WORK, { recursive: true, force: true });
  for (const name of ['package.json', 'dist'])
    cpSync(join(packageRoot, name), join(WORK, 'node_modules/testjig', name), { recursive: true });
}

export function writeProject(name, files) {
  const dir = join(WORK, name.replace(/\W+/g, '-'));
  mkdirSync(join(dir, 'node_modules'), { recursive: true });
  const tsconfig =
    '{ "compilerOptions": { "target": "es2022", "experimentalDecorators": true, "emitDecoratorMetadata": true } }';
  const all = { 'package.json': '{ "type": "module" }', 'tsconfig.json': tsconfig, ...files };
  for (const [file, text] of Object.entries(all)) writeFileSync(join(dir, file), text);
  return dir;
}

/** Seconds of wall time; with GNU time also seconds of CPU time over all processes, and the largest one's peak MB. */
export function measure(argv, dir, env = {}) {
  const usage = join(WORK, 'usage.txt');
  const [program, ...args] = hasGnuTime ? ['/usr/bin/time', '-f', '%U %S %M', '-o', usage, ...argv] : argv;
  const started = performance.now();
  const run = spawnSync(program, args, {
    cwd: dir,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    env: { ...process.env, CI: undefined, NO_COLOR: '1', ...env },
  });
  const wall = (performance.now() - started) / 1000;
  if (run.status !== 0)
    throw new Error(`${argv.join(' ')} failed in ${dir}:\n${run.error ?? ''}${run.stdout}${run.stderr}`);
  const [user, system, kilobytes] = hasGnuTime ? readFileSync(usage, 'utf8').split(' ').map(Number) : [];
  return { output: run.stdout, wall, cpu: user + system, memory: kilobytes / 1024 };
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
