// Interrupts or kills runs, and then half as many keepers, at random moments, and checks that nothing is left behind. For Linux: it reads /proc.
// usage: npm run soak -- [count] [--seed N] [--jobs N] [--leak]
import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { count, flags, jobs, makeProject, randomNumbers, seed, send, Trial } from './soak/support.mjs';
import { soakKeepers } from './soak/keepers.mjs';

const FILES = 4;
const TESTS = FILES * 2;

const SHARED = `import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fixture, scope } from 'testjig';

export const log = (line) => appendFileSync(process.env.SOAK_TRACE, process.pid + ' ' + line + '\\n');

async function* resource(name) {
  log('up ' + name);
  await sleep(20);
  yield name;
  await sleep(20);
  ${flags.leak ? "if (name !== 'database') " : ''}log('down ' + name);
}

export class Shared {
  @fixture @scope('session') async *server({ request }) {
    await once(request.spawn('sleep', ['600']), 'spawn');
    yield* resource('server');
  }
  @fixture @scope('session') database({ server }) { return resource('database'); }
  @fixture @scope('worker') pool({ database }) { return resource('pool'); }
  @fixture transaction({ pool }) { return resource('transaction'); }
}`;

const TEST_FILE = `import { setTimeout as sleep } from 'node:timers/promises';
import { parametrize, suite, test, uses } from 'testjig';
import { log, Shared } from './shared.ts';

log('loaded');
@suite class Orders extends uses(Shared) {
  @test @parametrize('n', [1, 2]) async places({ transaction, n }) { await sleep(30); log('passed'); }
}`;

/** Taken in turn. */
const FAULTS = [
  { signal: 'SIGINT', target: 'the process group' },
  { signal: 'SIGTERM', target: 'the process group' },
  { signal: 'SIGHUP', target: 'the process group' },
  { signal: 'SIGKILL', target: 'the process group' },
  { signal: 'SIGINT', target: 'the runner' },
  { signal: 'SIGTERM', target: 'the runner' },
  { signal: 'SIGKILL', target: 'the runner' },
  { signal: 'SIGTERM', target: 'a test process' },
  { signal: 'SIGKILL', target: 'a test process' },
];

/** One run. The fault strikes `delay` ms after the trace has reached `line` lines, which does not depend on speed. */
async function run(project, name, fault) {
  const trial = new Trial(project, name);
  const { trace, until } = trial;
  const runner = trial.start(['--require', 'testjig/register', '--test', '--test-concurrency=3']);
  let atExit;
  runner.on('exit', (code, signal) => (atExit = { code, signal, lines: trace().length }));

  let struck;
  if (fault) {
    await until(() => atExit || trace().length >= fault.line);
    await sleep(fault.delay);
    const tests = trial.processes().filter(({ command }) => command.endsWith('.test.ts'));
    const pids = { 'the process group': -runner.pid, 'the runner': runner.pid };
    const pid = pids[fault.target] ?? tests[Math.floor(fault.pick * tests.length)]?.pid;
    if (!atExit && pid && send(pid, fault.signal)) struck = pid;
  }
  await until(() => atExit);
  return { fault, struck, atExit, leftovers: await trial.leftovers(), trace: trace() };
}

function problemsOf({ fault, struck, atExit, leftovers, trace }) {
  const killed = (pid) => fault?.signal === 'SIGKILL' && (struck < 0 || struck === pid);
  const up = new Map();
  const problems = [];
  for (const [pid, step, name] of trace.map((line) => line.split(' '))) {
    const session = name === 'server' || name === 'database';
    // Nothing can tear down the narrower fixtures of a process that got SIGKILL.
    if (!name || (!session && killed(Number(pid)))) continue;
    if (step === 'up') up.set(`${name} of ${pid}`, name);
    else up.delete(`${name} of ${pid}`);
    if (step === 'down' && name === 'database' && [...up.values()].includes('pool'))
      problems.push('the database went down before a pool');
  }
  const times = (ending) => trace.filter((line) => line.endsWith(ending)).length;
  if (times('up server') > 1 || times('up database') > 1) problems.push('a session fixture came up twice');
  if (!atExit) problems.push('the runner did not end');
  if (atExit?.code === 0 && times('passed') < TESTS) problems.push('exit code 0, and not every test had passed');
  if (!struck && atExit?.code !== 0) problems.push('a run that was left alone failed');
  if (atExit?.signal === null && atExit.lines < trace.length) problems.push('the runner exited before the teardown');
  return [...problems, ...[...up.keys()].map((name) => `left up: ${name}`), ...leftovers];
}

const testFiles = Array.from({ length: FILES }, (_, file) => [`f${file}.test.ts`, TEST_FILE]);
const project = makeProject({ 'shared.ts': SHARED, ...Object.fromEntries(testFiles) });
const tally = new Map(
  FAULTS.map(({ signal, target }) => [`${signal} to ${target}`, { runs: 0, sessionUp: 0, bad: 0 }]),
);
let failed = 0;

function judge(name, result) {
  const problems = problemsOf(result);
  if (problems.length > 0) failed++;
  for (const problem of problems) console.log(`${name} ${JSON.stringify(result.fault ?? 'left alone')}: ${problem}`);
  return problems.length;
}

// It warms the compiler's cache, and shows how long a whole trace is.
const whole = await run(project, 'whole');
judge('whole', whole);

const random = randomNumbers(seed);
const draw = () => ({
  line: Math.floor(random() * whole.trace.length),
  delay: Math.floor(random() * 60),
  pick: random(),
});
let started = 0;
let missed = 0;

async function work() {
  while (started < count) {
    const number = started++;
    const kind = FAULTS[number % FAULTS.length];
    const row = tally.get(`${kind.signal} to ${kind.target}`);
    // A fault that finds its target gone is drawn again, earlier, so that every counted run was struck.
    for (let fault = { ...kind, ...draw() }, attempt = 0; attempt < 20; attempt++) {
      const name = `run-${number}-${attempt}`;
      const result = await run(project, name, fault);
      if (judge(name, result)) row.bad++;
      if (result.struck) {
        row.runs++;
        if (result.trace.some((line) => line.endsWith('up server'))) row.sessionUp++;
        break;
      }
      missed++;
      fault = { ...fault, line: Math.max(1, Math.floor(fault.line * 0.8)) };
    }
  }
}

await Promise.all(Array.from({ length: jobs }, work));
console.table(Object.fromEntries(tally));
const struck = [...tally.values()].reduce((sum, row) => sum + row.runs, 0);
console.log(
  `Node ${process.version}, seed ${seed}: ${struck} runs struck, ${missed} drawn again, ${failed} went wrong.`,
);
if (failed > 0 || struck < count) {
  console.log(`The traces are in ${project}.`);
  process.exitCode = 1;
} else fs.rmSync(project, { recursive: true });

await soakKeepers(Math.ceil(count / 2));
