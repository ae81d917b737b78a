import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { NODE_TEST } from '../support/project.mjs';
import { IMPORTS, suiteProject } from '../support/stack.mjs';

const DIRECT = ['--require', 'testjig/register', 'a.test.ts'];
const HANGS = `@test async first({ row }) { log('waiting'); await hang(); } @test next() { log('next'); }`;
const IN_ORDER = ['pool up', 'row up', 'waiting', 'row down', 'pool down'];

async function signalled(project, args, signal, options) {
  const run = project.start(args);
  await run.traced('waiting');
  run.signal(signal, options);
  return run.done;
}

describe('after a signal', { concurrency: 2, skip: process.platform === 'win32' }, () => {
  const ways = [
    ['SIGINT', 'to a file that runs by itself', DIRECT, {}],
    ['SIGINT', 'to the group of a runner', NODE_TEST, { group: true }],
    ['SIGTERM', 'to a runner alone', NODE_TEST, {}],
    ['SIGHUP', 'to a runner alone', NODE_TEST, {}],
  ];
  for (const [signal, how, args, options] of ways) {
    it(`everything goes down before the exit, and no other test or file starts: ${signal} ${how}`, async (t) => {
      const project = suiteProject(t, HANGS);
      project.write('b.test.ts', `${IMPORTS} log('another file');`);
      const run = await signalled(project, args === DIRECT ? args : [...args, '--test-concurrency=1'], signal, options);
      assert.deepEqual([run.code, run.trace], [1, IN_ORDER]);
      assert.match(run.output, /first \(a\.test\.ts:\d+\): Interrupted by SIG/);
    });
  }

  it('the errors of every teardown are shown', async (t) => {
    const members = `@fixture @scope('module') *wide() { yield; throw new Error('wide is stuck'); }
      @fixture *narrow() { yield; throw new Error('narrow is stuck'); }
      @test async first({ wide, narrow }) { log('waiting'); await hang(); }`;
    const { output } = await signalled(suiteProject(t, members), NODE_TEST, 'SIGINT', { group: true });
    assert.match(output, /teardown of "narrow".*narrow is stuck/);
    assert.match(output, /teardown of "wide".*wide is stuck/);
  });

  it("another listener's process.exit does not cut the teardown short", async (t) => {
    const project = suiteProject(t, HANGS, `process.on('SIGTERM', () => process.exit(0));`);
    const run = await signalled(project, DIRECT, 'SIGTERM');
    assert.deepEqual([run.code, run.trace], [1, IN_ORDER]);
  });

  for (const [how, options] of Object.entries({ 'from a terminal': { group: true }, 'to the runner alone': {} })) {
    it(`a second Ctrl-C ${how} exits at once and names what is left`, async (t) => {
      const members = `@fixture async *stuck({ row }) { yield; log('closing'); await hang(); }
        @test async first({ stuck }) { log('waiting'); await hang(); }`;
      const run = suiteProject(t, members).start(NODE_TEST, { env: { npm_execpath: '' } });
      for (const line of ['waiting', 'closing']) {
        await run.traced(line);
        run.signal('SIGINT', options);
      }
      const { code, output, trace } = await run.done;
      assert.deepEqual([code, trace.at(-1)], [1, 'closing']);
      assert.match(output, /Not torn down: "stuck".*\n.*"row".*\n.*"pool"/);
    });
  }

  it('a test process whose runner was killed tears down by itself', async (t) => {
    const project = suiteProject(t, HANGS);
    await signalled(project, NODE_TEST, 'SIGKILL');
    for (let tries = 3000; project.trace().length < IN_ORDER.length && tries > 0; tries--) await sleep(20);
    assert.deepEqual(project.trace(), IN_ORDER);
  });

  it("the runner's global teardown still runs", { skip: parseInt(process.versions.node) < 24 }, async (t) => {
    const project = suiteProject(t, HANGS);
    project.write('global.mjs', `import { log } from './log.cjs'; export const globalTeardown = () => log('global');`);
    const run = await signalled(project, [...NODE_TEST, '--test-global-setup=./global.mjs'], 'SIGTERM');
    assert.deepEqual([run.code, run.trace], [1, [...IN_ORDER, 'global']]);
  });

  it('one that a test only emits interrupts nothing', async (t) => {
    const run = await suiteProject(
      t,
      `@test async emits() { process.emit('SIGTERM', 'SIGTERM'); await sleep(10); }`,
    ).run();
    assert.deepEqual([run.code, run.results], [0, ['pass emits']]);
  });
});
