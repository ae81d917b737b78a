import assert from 'node:assert/strict';
import { it } from 'node:test';
import { now } from '../../dist/platform/timers.js';
import { StillRunning } from '../../dist/report/still-running.js';
import { BIN, commandProject } from '../cli/support.mjs';

it('names what has taken 15 s, and again each time that doubles, until it ends', () => {
  const notices = [];
  const watch = new StillRunning(({ text }) => notices.push(text));
  let state = 'waiting';
  watch.begin('slow', () => state);
  watch.begin('quick', () => 'quick');
  watch.end('quick');
  const start = now();
  for (const seconds of [10, 15, 16]) watch.check(start + seconds * 1000);
  state = 'working';
  for (const seconds of [30, 31, 130]) watch.check(start + seconds * 1000);
  watch.endAll();
  watch.check(start + 1e6);
  assert.deepEqual(notices, [
    'still running after 15 s: waiting',
    'still running after 30 s: working',
    'still running after 120 s: working',
  ]);
});

// In every process, the clock jumps 16 s at each line of the trace. A step then waits until it has been named.
const CLOCK = `const { readFileSync } = require('node:fs'); const { hrtime } = process;
  const jumps = () => readFileSync(__dirname + '/trace.txt', 'utf8').split('\\n').length - 1;
  process.hrtime = Object.assign(() => { const [s, ns] = hrtime(); return [s + 16 * jumps(), ns]; }, hrtime);`;
const SLOW = `import { readFileSync } from 'node:fs';
  const report = () => readFileSync('report.txt', 'utf8'), isNamed = (word, from) => new RegExp('still running.*' + word).test(report().slice(from));
  const slow = async (word) => { for (await sleep(50), log(word); !isNamed(word);) await sleep(20); };
  const busy = (word) => { for (let at = 0, from = report().length; !isNamed(word, from);) if (Date.now() > at) { at = Date.now() + 700; log(word); } };`;
const TEE = `const { appendFileSync } = require('node:fs'); const write = process.stdout.write.bind(process.stdout);
  if (process.argv[1]?.endsWith('cli.js')) process.stdout.write = (text, done) => (appendFileSync('report.txt', text), write(text, done));`;

async function noticesOf(t, source, ...flags) {
  const box = commandProject(t, { 'clock.cjs': CLOCK + TEE, 'report.txt': '', 'a.test.ts': SLOW + source });
  const { code, output } = await box.run(['--require', './clock.cjs', BIN, ...flags]);
  assert.equal(code, 0, output);
  return [...new Set(output.match(/(?<=^still running after \d+ s: ).*/gm))];
}

it("names a set-up, a test, a teardown and a plain test in the command's process", async (t) => {
  const source = `import { it } from 'node:test'; it('plain', () => slow('plain'));
    @suite class A { @fixture async *db() { await slow('set-up'); yield; await slow('teardown'); } @test async waits({ db }) { await slow('waits'); } }`;
  assert.deepEqual(await noticesOf(t, source), [
    'a.test.ts::plain',
    'set-up of db (function scope, a.test.ts:5)',
    'a.test.ts::A::waits',
    'teardown of db (function scope, a.test.ts:5)',
  ]);
});

it('names a hosted set-up and a test of a worker, though they never yield', async (t) => {
  const box = commandProject(t, {
    'clock.cjs': CLOCK + TEE,
    'report.txt': '',
    'shared.ts': `${SLOW} export class S { @fixture @scope('session') db() { busy('set-up'); } }`,
    'a.test.ts': `${SLOW} import { S } from './shared.ts'; @suite class A extends uses(S) { @test loops({ db }) { busy('loops'); } }`,
  });
  const { code, output } = await box.run(['--require', './clock.cjs', BIN, '-n', '1', '--fixture-timeout', '0']);
  assert.match(
    output,
    /s: set-up of db \(session scope, shared\.ts:4\)\n[^]*s: a\.test\.ts::A::loops, busy in synchronous code\n/,
  );
  assert.equal(code, 0);
});

it('names the lock that a test waits for, and its holder', async (t) => {
  // Tests start in order, so the wait has begun before the third moves the clock.
  const source = `import { lock as locked } from 'testjig'; let open; const gate = new Promise((resolve) => (open = resolve));
    @suite({ concurrency: 3 }) class A {
      @test @locked('smtp') holds() { return gate; }
      @test @locked('smtp') waits() {}
      @test async watches() { open(await slow('smtp')); }
    }`;
  assert.deepEqual(
    (await noticesOf(t, source)).filter((notice) => notice.includes('::waits')),
    ['a.test.ts::A::waits, waiting for the lock "smtp", held by a.test.ts::A::holds'],
  );
});
