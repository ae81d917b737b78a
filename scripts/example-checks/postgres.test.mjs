import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { packageRoot, send } from '../../test/support/project.mjs';
import { assertPassed, copyOfExample, RUNNERS } from './support.mjs';

const IS_ROOT = process.getuid() === 0;
const nobody = (flag) => Number(execFileSync('id', [flag, 'nobody']));

/** One more test, which tells what server it got, and with HANG then stays in a query. */
const PROBE = `
  import { statSync } from 'node:fs';
  import { suite, test } from 'testjig';
  import { log } from '../../log.cjs';

  @suite class Probe {
    @test async looks({ db, cluster: server }) {
      const { rows: [{ data_directory: data }] } = await db.query('SHOW data_directory');
      log(JSON.stringify({ server, data, owner: statSync(data).uid, user: process.getuid() }));
      log('looked');
      if (process.env.HANG) await db.query('SELECT pg_sleep(170)');
    }
  }`;
const TESTS = 10;
const example = (t) => copyOfExample(t, 'postgres', { 'postgres/test/probe.test.mts': PROBE });

async function column(server, query) {
  const client = new Client(server);
  await client.connect();
  const { rows } = await client.query({ text: query, rowMode: 'array' }).finally(() => client.end());
  return rows.flat();
}

async function eventually(holds) {
  for (let tries = 0; tries < 600 && !(await holds()); tries++) await sleep(50);
}

/** A process that has ended stays listed until it is reaped, which in a container may be never. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Starts a run, and waits until a test of it is stuck in a query. */
async function stuckRun(t, runner) {
  const copy = example(t);
  const run = copy.start(runner, { env: { HANG: '1' } });
  await run.traced('looked');
  const { server, data } = JSON.parse(copy.trace()[0]);
  const postmaster = parseInt(readFileSync(join(data, 'postmaster.pid'), 'utf8'));
  t.after(() => {
    if (isRunning(run.pid)) run.signal('SIGKILL', { group: true });
    if (isRunning(postmaster)) send(postmaster, 'SIGQUIT');
  });
  const asleep = () => column(server, `SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep'`);
  await eventually(async () => (await asleep()).length > 0);
  const pids = [postmaster, ...(await column(server, 'SELECT pid FROM pg_stat_activity'))];
  const remains = () => [...pids.filter(isRunning), ...[dirname(data)].filter(existsSync)];
  for (const part of [postmaster, (await asleep())[0], dirname(data)]) assert.ok(remains().includes(part));
  return { ...run, server, data, remains };
}

describe('the PostgreSQL example', () => {
  it('as root, runs its cluster as nobody', { skip: !IS_ROOT && 'needs root' }, async (t) => {
    const run = await example(t).run();
    assertPassed(run, TESTS);
    const { owner, user, data } = JSON.parse(run.trace[0]);
    assert.deepEqual({ owner, user, isLeft: existsSync(data) }, { owner: nobody('-u'), user: 0, isLeft: false });
  });

  it('works for an ordinary user', async (t) => {
    const copy = example(t);
    const options = IS_ROOT ? handToNobody(copy.dir) : {};
    const uid = options.uid ?? process.getuid();
    for (const runner of Object.values(RUNNERS)) {
      const run = await copy.run(runner, options);
      assertPassed(run, TESTS);
      const { owner, user, data } = JSON.parse(run.trace[0]);
      assert.deepEqual({ owner, user, isLeft: existsSync(data) }, { owner: uid, user: uid, isLeft: false });
    }
  });

  it('uses an existing server, and leaves no database on it', async (t) => {
    const { server, data, signal, done } = await stuckRun(t, [...RUNNERS.testjig, '-k', 'looks']);
    const databases = () => column(server, 'SELECT datname FROM pg_database ORDER BY 1');
    const before = await databases();
    const copy = example(t);
    copy.hidePrograms();
    for (const [runner, env] of [
      [RUNNERS['node --test'], { TEST_POSTGRES_URL: server }],
      [RUNNERS['node --test'], { TESTJIG_ARGS: `--postgres ${server}` }],
      [[...RUNNERS.testjig, '--postgres', server], {}],
      [[...RUNNERS['testjig -n 2'], '--postgres', server], {}],
    ]) {
      const run = await copy.run(runner, { env });
      assertPassed(run, TESTS);
      assert.equal(JSON.parse(run.trace[0]).data, data);
      assert.deepEqual(await databases(), before);
    }
    signal('SIGINT');
    await done;
  });

  for (const [name, runner] of Object.entries(RUNNERS)) {
    it(`is gone when ${name} returns from Ctrl-C`, async (t) => {
      const run = await stuckRun(t, runner);
      run.signal('SIGINT', { group: true });
      const { code, signal, output } = await run.done;
      assert.deepEqual(run.remains(), []);
      assert.ok(code !== 0 && signal !== 'SIGKILL', output);
      // Had the server gone before its clients, they would have said so.
      assert.doesNotMatch(output, /terminat|ECONN|timed out|teardown/i);
    });

    it(`goes soon after ${name} is killed`, async (t) => {
      const run = await stuckRun(t, runner);
      run.signal('SIGKILL', { group: true });
      await run.done;
      await eventually(() => run.remains().length === 0);
      assert.deepEqual(run.remains(), []);
    });
  }
});

/** Root's Node and root's clone may be closed to other users, so the project gets copies of both. */
function handToNobody(dir) {
  const modules = join(dir, 'node_modules');
  for (const name of ['testjig', 'pg', 'playwright-core']) rmSync(join(modules, name));
  cpSync(join(packageRoot, 'node_modules'), modules, { recursive: true, verbatimSymlinks: true });
  for (const part of ['dist', 'package.json']) {
    cpSync(join(packageRoot, part), join(modules, 'testjig', part), { recursive: true });
  }
  cpSync(process.execPath, join(dir, 'node'));
  const [uid, gid] = [nobody('-u'), nobody('-g')];
  execFileSync('chown', ['-hR', `${uid}:${gid}`, dir]);
  // The copy of a Node that has shared libraries does not start.
  const starts = (node) => spawnSync(node, ['--version'], { uid, gid }).status === 0;
  const node = [process.execPath, join(dir, 'node'), 'node'].find(starts) ?? assert.fail('"nobody" can start no Node.');
  return { uid, gid, node, env: { HOME: dir } };
}
