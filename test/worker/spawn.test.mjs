import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { spawnInGroup } from '../../dist/worker/spawn/spawn.js';
import { project, send } from '../support/project.mjs';

const IMPORT = `import { spawnInGroup } from './node_modules/testjig/dist/worker/spawn/spawn.js';`;

/** Scripts end by themselves after a while, so that a failing test leaves nothing for long. */
const server = (onSignal) => `
  for (const name of ['SIGTERM', 'SIGINT']) process.on(name, () => { ${onSignal} });
  setTimeout(() => {}, 60_000);
  console.log(process.pid);`;

async function start(script, options = {}) {
  const spawned = spawnInGroup(process.execPath, ['-e', script], options);
  const [pid] = await once(spawned.child.stdout, 'data');
  spawned.child.stdout.pause();
  return { ...spawned, pid: Number(pid) };
}

function isRunning(pid) {
  if (!send(pid, 0)) return false;
  // Nobody may reap an orphan, so a zombie counts as ended. Without `ps`, wait for the reaper.
  return !spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' })
    .stdout?.trim()
    .startsWith('Z');
}

async function untilEnded(pid) {
  for (let waited = 0; isRunning(pid); waited += 50) {
    assert(waited < 30_000, `process ${pid} is still running`);
    await sleep(50);
  }
}

describe('a spawned group', { skip: process.platform === 'win32', concurrency: true }, () => {
  it('gets SIGTERM once, and is awaited with its last output', async () => {
    const { child, stop } = await start(server('setTimeout(() => { console.log(name); process.exit(3); }, 100);'));
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    await Promise.all([stop(), stop()]);
    assert.deepEqual([child.exitCode, output], [3, 'SIGTERM\n']);
  });

  it('gets the killSignal', async () => {
    const { child, stop } = await start(server("process.exit(name === 'SIGINT' ? 4 : 5);"), { killSignal: 'SIGINT' });
    await stop();
    assert.equal(child.exitCode, 4);
  });

  it('gets SIGKILL when it ignores the signal', async () => {
    const { child, stop } = await start(server(''));
    await stop();
    assert.equal(child.signalCode, 'SIGKILL');
  });

  it('is awaited whole, after the child itself has ended', async (t) => {
    const box = project(t, {
      'grandchild.cjs': server("setTimeout(() => { require('./log.cjs').log('done'); process.exit(); }, 1000);"),
    });
    const script = `require('node:child_process').spawn(process.execPath, ['grandchild.cjs'], { stdio: 'inherit' }).unref();`;
    const { child, stop } = await start(script, { cwd: box.dir });
    if (child.exitCode === null) await once(child, 'exit');
    await stop();
    assert.deepEqual(box.trace(), ['done']);
  });

  it('stops although it fills a pipe that nobody reads', async () => {
    const { child, stop } = await start(server("process.stderr.write('x'.repeat(5e6), () => process.exit(6));"));
    await stop();
    assert.equal(child.exitCode, 6);
  });

  it('stops at once when it has ended by itself', async () => {
    const { child, stop } = spawnInGroup(process.execPath, ['-e', ''], { stdio: 'ignore' });
    await once(child, 'exit');
    await stop();
    assert.equal(child.exitCode, 0);
  });

  for (const [what, onSignal] of Object.entries({ obeys: 'process.exit();', ignores: '' })) {
    it(`ends with its watchdog when the owner is killed and it ${what} the signal`, async (t) => {
      const box = project(t, {
        'server.cjs': server(`require('./log.cjs').log(name); ${onSignal}`),
        'owner.mjs': `${IMPORT}
          import { subscribe } from 'node:diagnostics_channel';
          import { log } from './log.cjs';
          const started = [];
          subscribe('child_process', ({ process }) => started.push(process));
          spawnInGroup(process.execPath, ['server.cjs'], { killSignal: 'SIGINT' }).child.stdout.once('data', () => {
            log(started.map(({ pid }) => pid).join(' '));
            log('ready');
          });`,
      });
      const owner = box.start(['owner.mjs']);
      await owner.traced('ready');
      owner.signal('SIGKILL', { group: true });
      const pids = box.trace()[0].split(' ').map(Number);
      assert.equal(pids.length, 2);
      for (const pid of pids) await untilEnded(pid);
      assert.deepEqual(box.trace().slice(2), ['SIGINT']);
    });
  }

  it('has no watchdog left once it is stopped', async (t) => {
    const box = project(t, {
      'owner.mjs': `${IMPORT}
        import { subscribe } from 'node:diagnostics_channel';
        const started = [];
        subscribe('child_process', ({ process }) => started.push(process));
        await spawnInGroup('sleep', ['60'], {}).stop();
        console.log(started.map(({ signalCode }) => signalCode).join());`,
    });
    assert.equal((await box.run(['owner.mjs'])).output, 'SIGKILL,SIGTERM\n');
  });
});

describe('a command that cannot start', () => {
  it('fails whoever waits for its output', async () => {
    const { child, stop } = spawnInGroup('testjig-no-such-command', [], {});
    await assert.rejects(once(child.stdout, 'data'), {
      code: 'ENOENT',
      message:
        /^'testjig-no-such-command' cannot be started: there is no such command \(ENOENT\)\.\n {2}at .*spawn\.test\.mjs:\d+\n/,
    });
    await stop();
  });

  it('blames a missing directory, not the command', async () => {
    const { child, stop } = spawnInGroup(process.execPath, [], { cwd: 'no/such/place' });
    await assert.rejects(once(child, 'spawn'), /its directory no\/such\/place does not exist/);
    await stop();
  });

  it('is an uncaught error when nobody listens', async (t) => {
    const box = project(t, { 'owner.mjs': `${IMPORT} spawnInGroup('testjig-no-such-command', [], {});` });
    const { code, output } = await box.run(['owner.mjs']);
    assert.equal(code, 1);
    assert.match(output, /'testjig-no-such-command' cannot be started/);
  });

  it('fails its test when only a log reads its output', async (t) => {
    const source = `import { suite, test } from 'testjig';
      @suite class A { @test async starts({ request }) {
        const child = request.spawn('testjig-no-such-command');
        request.log(child.stderr);
        await new Promise((next) => setImmediate(next));
      } }`;
    const { code, output } = await project(t, { 'a.test.ts': source }).run();
    assert.match(output, /'testjig-no-such-command' cannot be started/);
    assert.equal(code, 1);
  });

  it('throws at once for bad arguments', () => {
    assert.throws(() => spawnInGroup('node', [], { killSignal: 'SIGNOPE' }), /killSignal 'SIGNOPE' is not a signal/);
    assert.throws(() => spawnInGroup('', [], {}), { code: 'ERR_INVALID_ARG_VALUE' });
  });
});
