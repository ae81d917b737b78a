// Runs one workload of shards.mjs for real, and times the loading of 5,000 files.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { loadsOf, splitWork } from '../dist/coordinator/balance/split.js';
import { measure, WORK, writeProject } from './measure.mjs';
import { options, printTable, shown } from './rounds.mjs';
import { mixed } from './shard-workloads.mjs';

const COMMAND = `${WORK}/node_modules/testjig/dist/entry/cli.js`;
const SHARDS = options.tiny ? 2 : 4;
/** Tests and set-ups sleep for a tenth of their simulated time. */
const SCALE = options.tiny ? 0.001 : 0.1;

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
function timeShards(dir, flagsOf) {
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

async function confirmSimulation() {
  const workload = options.tiny ? mixed(1, 6, 2) : mixed(1, 200, 30);
  const dir = projectOf('shards', workload);
  measure([process.execPath, COMMAND, '--collect-only'], dir);
  const inTurn = workload.works.map((_, index) => index % SHARDS);
  const [rows, slowest] = [[], []];
  for (const [name, split, flagsOf] of [
    ['In turn', inTurn, (shard) => ['--save-timings', `timings/${shard}.json`]],
    ['With those timings', splitWork(workload, SHARDS, inTurn), () => ['--timings', 'timings/*.json']],
  ]) {
    const simulated = (Math.max(...loadsOf(workload, split, SHARDS)) * SCALE) / 1000;
    const real = await timeShards(dir, flagsOf);
    slowest.push(Math.max(...real));
    rows.push([name, simulated.toFixed(1), real.map((seconds) => seconds.toFixed(1)).join(', ')]);
  }
  const head = ['Split', 'Seconds of the slowest, simulated', 'Seconds of each shard'];
  printTable(`A real run of ${workload.works.length} files in ${SHARDS} shards`, head, rows, [
    { text: 'the slowest shard ends sooner with timings', met: slowest[1] < slowest[0] },
  ]);
}

function compareWithLoading(longestSplit) {
  const files = options.tiny ? 6 : 5000;
  const dir = projectOf('many-files', mixed(1, files, 30));
  // The first fills the compile cache.
  const [, { cpu }] = [1, 2].map(() => measure([process.execPath, COMMAND, '--collect-only'], dir));
  const rows = [
    ['The longest split of the simulation', shown(longestSplit)],
    [`Loading and planning ${files} files of one test`, shown(cpu)],
  ];
  printTable('What the split costs', ['What', 'CPU seconds'], rows, [
    { text: 'the split takes less than the loading', met: longestSplit < cpu },
  ]);
}

/** `longestSplit` is the simulation's, in seconds of CPU time. */
export async function runShards(longestSplit) {
  await confirmSimulation();
  compareWithLoading(longestSplit);
}
