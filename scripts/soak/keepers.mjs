// Strikes a keeper, or the run that borrows from it, in the middle of a rebuild.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { flags, makeProject, randomNumbers, seed, send, Trial } from './support.mjs';

const COMMAND = join(import.meta.dirname, '../../dist/entry/cli.js');
const RUNS = [[COMMAND], [COMMAND, '-n', '2'], ['--require', 'testjig/register', '--test']];

const FILES = {
  'version.ts': 'export const version = 1;',
  'migrations/1.sql': '1',
  'resource.ts': `import { appendFileSync } from 'node:fs';
    import { setTimeout as sleep } from 'node:timers/promises';
    export const log = (line) => appendFileSync(process.env.SOAK_TRACE, process.pid + ' ' + line + '\\n');
    export async function* resource(name, value) {
      log('up ' + name);
      await sleep(30);
      yield value;
      await sleep(30);
      ${flags.leak ? "if (name !== 'schema') " : ''}log('down ' + name);
    }`,
  'warm.ts': `import { once } from 'node:events';
    import { readFileSync } from 'node:fs';
    import { fixture, inputs, scope } from 'testjig';
    import { resource } from './resource.ts';
    import { version } from './version.ts';
    export class Warm {
      @fixture @scope('warm') @inputs() async *cluster({ request }) {
        await once(request.spawn('sleep', ['600']), 'spawn');
        yield* resource('cluster', version);
      }
      @fixture @scope('warm') @inputs('migrations/**') schema({ cluster }) {
        return resource('schema', cluster + '.' + readFileSync('migrations/1.sql', 'utf8'));
      }
    }`,
  'a.test.ts': `import { suite, test, uses } from 'testjig';
    import { log } from './resource.ts';
    import { Warm } from './warm.ts';
    @suite class A extends uses(Warm) { @test reads({ schema }) { log('saw ' + schema); } }`,
};

/** Each edit, with the value that tests must see after it and the number of lines that its rebuild traces. */
const EDITS = [
  { file: 'migrations/1.sql', text: '2', value: '1.2', lines: 2 },
  { file: 'version.ts', text: 'export const version = 2;', value: '2.1', lines: 4 },
];

/** Taken in turn. Under `--watch` the run is a round of the keeper's own. */
const FAULTS = [
  ...['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'].map((signal) => ({ signal, target: '--keep' })),
  ...['SIGINT', 'SIGKILL'].flatMap((signal) => ['the borrowing run', '--watch'].map((target) => ({ signal, target }))),
];

const hasEnded = (child) => child.exitCode !== null || child.signalCode !== null;

async function strike({ signal, target }, random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const project = makeProject(FILES);
  const trial = new Trial(project, 'trial');
  const { trace, until } = trial;
  const [edit, args, isWatch] = [pick(EDITS), pick(RUNS), target === '--watch'];
  const problems = [];
  /** A trial that never got as far as a rebuild would show nothing. */
  const expect = async (what, holds) => {
    if (problems.length === 0 && !(await until(holds))) problems.push(`waited in vain for ${what}`);
  };
  const run = async (which) => {
    const child = trial.start(args);
    await expect(`the end of ${which}`, () => hasEnded(child));
    if (child.exitCode) problems.push(`${which} failed`);
  };
  const hasSeen = (value) => trace().some((line) => line.endsWith(`saw ${value}`));

  const keeper = trial.start([COMMAND, isWatch ? '--watch' : '--keep']);
  await expect('the keeper', () => fs.existsSync(join(project, '.testjig/keeper/address.json')));
  if (!isWatch) await run('the first run');
  await expect('the first test', () => hasSeen('1.1'));

  const before = trace().length;
  if (trace().some((line) => line.includes(' down '))) problems.push('the first run kept nothing warm');
  fs.writeFileSync(join(project, edit.file), edit.text);
  const borrower = isWatch ? keeper : trial.start(args);
  const line = before + 1 + Math.floor(random() * edit.lines);
  await expect('the rebuild', () => trace().length >= line);
  await sleep(Math.floor(random() * 40));
  send(-(target === 'the borrowing run' ? borrower : keeper).pid, signal);
  await expect('the end of the run that was struck', () => hasEnded(borrower));
  if (target === 'the borrowing run') {
    await run('the run after the fault');
    await expect('the new value', () => hasSeen(edit.value));
    send(-keeper.pid, 'SIGINT');
  }

  await expect('the end of the keeper', () => hasEnded(keeper));
  if (keeper.exitCode === 0) problems.push('the keeper exited with 0');
  problems.push(...(await trial.leftovers()), ...problemsIn(trace(), before, edit.value));
  if (fs.existsSync(join(project, '.testjig/keeper/address.json'))) problems.push("left on disk: the keeper's record");
  if (problems.length > 0) problems.push(`its trace and output are in ${project}`);
  else fs.rmSync(project, { recursive: true });
  return problems;
}

function problemsIn(trace, editedAt, value) {
  const up = new Set();
  const problems = [];
  const isUp = (name) => [...up].some((instance) => instance.startsWith(name));
  for (const [index, [pid, step, name]] of trace.map((line) => line.split(' ')).entries()) {
    if (step === 'saw' && index >= editedAt && name !== value) problems.push(`a test saw the old value ${name}`);
    if (step === 'up' && isUp(name)) problems.push(`two instances of ${name} were up at once`);
    if (step === 'up') up.add(`${name} of ${pid}`);
    if (step === 'down') up.delete(`${name} of ${pid}`);
    if (step === 'down' && name === 'cluster' && isUp('schema'))
      problems.push('the cluster went down before its schema');
  }
  return [...problems, ...[...up].map((instance) => `left up: ${instance}`)];
}

export async function soakKeepers(count) {
  const random = randomNumbers(seed);
  let failed = 0;
  for (let number = 0; number < count; number++) {
    const fault = FAULTS[number % FAULTS.length];
    const problems = await strike(fault, random);
    if (problems.length > 0) failed++;
    for (const problem of problems) console.log(`keeper ${number}, ${fault.signal} to ${fault.target}: ${problem}`);
  }
  console.log(`Node ${process.version}, seed ${seed}: ${count} rebuilds struck, ${failed} went wrong.`);
  if (failed > 0) process.exitCode = 1;
}
