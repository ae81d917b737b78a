// node benchmarks/shards-real.mjs: runs one workload of shards.mjs for real, and times the loading of 5,000 files.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { loadsOf, splitWork } from '../dist/coordinator/balance/split.js';
import { installPackage, measure, WORK, writeProject } from './measure.mjs';
import { mixed } from './shard-workloads.mjs';

const COMMAND = `${WORK}/node_modules/testjig/dist/entry/cli.js`;
const SHARDS = 4;
/** Tests and set-ups sleep for a tenth of their simulated time. */
const SCALE = 0.1;

function projectOf(name, { works, costs }) {
  const head =
    "import { setTimeout as sleep } from 'node:timers/promises'; import { fixture, scope, suite, test, uses } from 'testjig';";
  const fixtures = costs.map((ms, index) => `@fixture @scope('session') f${index}() { return sleep(${ms * SCALE}); }`);
  const files = works.map(({ ms, needs }, index) => [
    `t${String(index).padStart(4, '0')}.test.ts`,
    `${head} import { Services } from './services.ts';
    @suite class A extends uses(Services) { @test t({ ${needs.map((need) => `f${need}`)} }) { return sleep(${ms * SCALE}); } }`,
  ]);
  return writeProject(name, {
    'services.ts': `${head} export class Services { ${fixtures.join('\n')} }`,
    ...Object.fromEntries(files),
  });
}

/** They mostly sleep, so they can run side by side. Gives the seconds of each. */
function runShards(dir, flagsOf) {
  return Promise.all(
    Array.from({ length: SHARDS }, async (_, index) => {
      const args = [COMMAND, '-q', '--shard', `${index + 1}/${SHARDS}`, ...flagsOf(index + 1)];
      const started = performance.now();
      const [code] = await once(
        spawn(process.execPath, args, { cwd: dir, stdio: ['ignore', 'ignore', 'inherit'] }),
        'exit',
      );
      if (code !== 0) throw new Error(`${args.join(' ')} failed in ${dir}.`);
      return (performance.now() - started) / 1000;
    }),
  );
}

installPackage();
const workload = mixed(1, 200, 30);
const dir = projectOf('shards', workload);
measure([process.execPath, COMMAND, '--collect-only'], dir);
const inTurn = workload.works.map((_, index) => index % SHARDS);
for (const [name, split, flagsOf] of [
  ['In turn', inTurn, (shard) => ['--save-timings', `timings/${shard}.json`]],
  ['With those timings', splitWork(workload, SHARDS, inTurn), () => ['--timings', 'timings/*.json']],
]) {
  const simulated = (Math.max(...loadsOf(workload, split, SHARDS)) * SCALE) / 1000;
  const real = (await runShards(dir, flagsOf)).map((seconds) => seconds.toFixed(1));
  console.log(
    `${name}: the slowest shard is simulated at ${simulated.toFixed(1)} s, and they took ${real.join(', ')} s.`,
  );
}

const large = projectOf('many-files', mixed(1, 5000, 30));
const [, { cpu }] = [1, 2].map(() => measure([process.execPath, COMMAND, '--collect-only'], large));
console.log(`Loading and planning 5,000 files of one test, from a warm cache, took ${cpu.toFixed(1)} s of CPU.`);
rmSync(WORK, { recursive: true, force: true });
