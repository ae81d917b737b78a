import assert from 'node:assert/strict';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { NODE_TEST } from '../support/project.mjs';
import { ONE_BY_ONE, sessionProject } from '../support/stack.mjs';

const DB = `@fixture async *db({ request }) { log('up'); yield process.pid; await sleep(20); log('down ' + request.outcome.status); }
  @fixture @scope('worker') async *pool({ db }) { yield; await sleep(100); log('pool down'); }`;
const USES = `@test t({ db }) {}`;
const WAITS = `@test async t({ pool }) { log('waiting'); await hang(); }`;

describe('what goes wrong in a host', { concurrency: 2 }, () => {
  it('fails each user of a set-up that threw, tried once, with its place, and still runs its finalizers', async (t) => {
    const members = `@fixture db({ request }) { log('try'); request.addFinalizer(() => log('final'));
      throw new Error('port taken', { cause: new Error('by another') }); }`;
    const run = await sessionProject(t, members, { a: USES, b: USES }).run(ONE_BY_ONE);
    assert.deepEqual(
      [run.results, run.trace],
      [
        ['fail t', 'fail t'],
        ['try', 'final'],
      ],
    );
    assert.match(run.output, /set-up of "db".*port taken\n.*shared\.ts:5:\d+\)\n.*Caused by Error: by another/);
  });

  const setUps = {
    'times out': [`@fixture @timeout(50) db() { return hang(); }`, /"db" timed out after 50 ms/],
    'can never settle': [`@fixture db() { return new Promise(() => {}); }`, /"db".*can never settle/],
    'calls process.exit': [`@fixture async db() { await 0; process.exit(0); }`, /"db".*process\.exit\(0\)/],
    'kills the host': [`@fixture db() { process.kill(process.pid, 'SIGKILL'); }`, /"db".*is gone[^]*died \(SIGKILL\)/],
  };
  for (const [what, [members, shown]] of Object.entries(setUps)) {
    it(`fails each user of a set-up that ${what}`, async (t) => {
      const run = await sessionProject(t, members, { a: USES, b: USES }).run(ONE_BY_ONE);
      assert.deepEqual([run.code, run.results.slice(0, 2)], [1, ['fail t', 'fail t']]);
      assert.match(run.output, shown);
    });
  }

  const STUCK = `@fixture async *db() { yield; await sleep(50); console.log('closing it'); throw new Error('stuck'); }`;
  const TEARDOWN = /teardown of "db" \(session scope, shared\.ts:\d+\) failed: Error: stuck/;

  for (const flags of [[], ['--test-force-exit'], ['--test-shard=2/2']]) {
    it(`reports a teardown that threw as a failure of its own ${flags}`, async (t) => {
      const run = await sessionProject(t, STUCK, { a: USES, b: USES }).run([...NODE_TEST, ...flags]);
      const failures = run.results.filter((result) => result !== 'pass t');
      assert.deepEqual([run.code, failures], [1, ['fail The teardown of "db" (session scope, shared.ts:4)']]);
      assert.match(run.output, /closing it[^]*# fail 1/);
      assert.match(run.output, TEARDOWN);
    });
  }

  for (const flags of [[], ['--test-force-exit']]) {
    it(`prints it after the report when files have a time limit ${flags}`, async (t) => {
      const run = await sessionProject(t, STUCK, { a: USES }).run([...NODE_TEST, '--test-timeout=600000', ...flags]);
      assert.deepEqual([run.code, run.results], [1, ['pass t']]);
      assert.match(run.output, TEARDOWN);
    });
  }

  it('fails the test that waits for a resource which threw, and names the fixture', async (t) => {
    const members = `@fixture db() {
      const timer = setInterval(() => { if (existsSync('go')) { clearInterval(timer); throw new Error('crashed'); } }, 5);
    }`;
    const suite = `@test async t({ db }) { (await import('node:fs')).writeFileSync('go', ''); await hang(); }`;
    const run = await sessionProject(
      t,
      members,
      { a: suite },
      { before: `import { existsSync } from 'node:fs';` },
    ).run();
    assert.deepEqual([run.code, run.results[0]], [1, 'fail t']);
    assert.match(run.output, /Something that "db".* started failed: Error: crashed/);
  });

  it('fails the run, and names what was up, when the host is killed between tests', async (t) => {
    const run = await sessionProject(t, DB, { a: `@test t({ db }) { process.kill(db, 'SIGKILL'); }` }).run();
    assert.deepEqual([run.code, run.trace], [1, ['up']]);
    assert.match(run.output, /died \(SIGKILL\)\. Not torn down: "db"/);
  });

  it('finishes a set-up whose test process was killed, for the next one', async (t) => {
    const members = `@fixture async *db() {
      log('up'); process.kill(Number(readFileSync('pid', 'utf8')), 'SIGKILL'); await sleep(50); yield; log('down');
    }`;
    const victim = `import { writeFileSync } from 'node:fs'; writeFileSync('pid', String(process.pid));
      @suite class A extends uses(Shared) { ${USES} }`;
    const before = `import { readFileSync } from 'node:fs';`;
    const run = await sessionProject(t, members, { a: victim, b: USES }, { before }).run(ONE_BY_ONE);
    assert.deepEqual([run.code, run.results.at(-1), run.trace], [1, 'pass t', ['up', 'down']]);
  });

  it('tears down in order, and fails the run, when the host alone gets SIGTERM', async (t) => {
    const suite = `@test async t({ db, pool }) { process.kill(db, 'SIGTERM'); await hang(); }`;
    const run = await sessionProject(t, DB, { a: suite }).run();
    assert.deepEqual([run.code, run.trace], [1, ['up', 'pool down', 'down failed']]);
  });
});

describe('the outcome that a hosted teardown sees', { concurrency: 2 }, () => {
  const others = {
    passed: `@test t({ db }) {}`,
    'failed, after a failure in a file that never used it': `@test t() { assert.fail(); }`,
    'failed, after a process died': `@test t({ db }) { process.kill(process.pid, 'SIGKILL'); }`,
  };
  for (const [outcome, b] of Object.entries(others)) {
    it(`is ${outcome}`, async (t) => {
      const { trace } = await sessionProject(t, DB, { a: USES, b }).run();
      assert.deepEqual(trace, ['up', `down ${outcome.split(',')[0]}`]);
    });
  }

  it('is that of its own tests for each param', async (t) => {
    const members = `@fixture({ params: [1, 2] }) *db({ request }) { yield request.param; log(request.outcome.error?.message ?? 'passed'); }`;
    const { trace } = await sessionProject(t, members, {
      a: `@test t({ db }) { if (db === 1) throw new Error('one'); }`,
    }).run();
    assert.deepEqual(trace, ['passed', 'one']);
  });
});

describe('the end of a run', { concurrency: 2, skip: process.platform === 'win32' }, () => {
  /** Signals a run whose temporary directory is its own, and waits until that is empty. */
  async function ended(project, signal, options) {
    const temporary = join(project.dir, 'tmp');
    mkdirSync(temporary);
    const run = project.start(NODE_TEST, { env: { TMPDIR: temporary } });
    await run.traced('waiting');
    assert.equal(readdirSync(temporary).length, 1);
    run.signal(signal, options);
    const result = await run.done;
    for (let tries = 500; readdirSync(temporary).length > 0; await sleep(20)) assert.ok(tries--, 'the sockets stayed');
    return result;
  }

  const ways = [
    ['SIGINT', { group: true }, ['pool down', 'down failed']],
    ['SIGTERM', {}, ['pool down', 'down failed']],
    ['SIGKILL', {}, ['pool down', 'down failed']],
    ['SIGKILL', { group: true }, ['down failed']],
  ];
  for (const [signal, options, teardown] of ways) {
    it(`leaves nothing after ${signal} to ${options.group ? 'its group' : 'the runner'}`, async (t) => {
      const { trace } = await ended(sessionProject(t, DB, { a: WAITS }), signal, options);
      assert.deepEqual(trace, ['up', 'waiting', ...teardown]);
    });
  }

  it('leaves no socket when it is killed and never had a host', async (t) => {
    const project = sessionProject(t, '', { a: `@test async t() { log('waiting'); await hang(); }` });
    assert.equal((await ended(project, 'SIGKILL', { group: true })).signal, 'SIGKILL');
  });

  it('aborts a set-up in flight in the host, and keeps its finalizer', async (t) => {
    const members = `@fixture async db({ request }) {
      request.addFinalizer(() => log('final')); log('waiting'); await sleep(600_000, 0, { signal: request.signal });
    }`;
    const { code, trace } = await ended(sessionProject(t, members, { a: USES }), 'SIGINT', { group: true });
    assert.deepEqual([code, trace], [1, ['waiting', 'final']]);
  });

  it("shows the host's errors even when the runner was killed", async (t) => {
    const members = `@fixture *pool() { yield; throw new Error('stuck'); }`;
    const { output } = await ended(sessionProject(t, members, { a: WAITS }), 'SIGKILL', { group: true });
    assert.match(output, /teardown of "pool".*stuck/);
  });

  it('names what the host leaves at a second Ctrl-C', async (t) => {
    const members = `@fixture async *pool() { yield; await sleep(50); log('closing'); await hang(); }`;
    const run = sessionProject(t, members, { a: WAITS }).start(NODE_TEST, { env: { npm_execpath: '' } });
    for (const line of ['waiting', 'closing']) {
      await run.traced(line);
      run.signal('SIGINT', { group: true });
    }
    assert.match((await run.done).output, /Not torn down: "pool" \(session scope/);
  });
});

describe('several runs', { concurrency: 2 }, () => {
  it('do not meet, though they are of one project at one time', async (t) => {
    const suite = `@test async t({ db }) { log('host ' + db); while (readFileSync('trace.txt', 'utf8').split('host').length < 3) await sleep(20); }`;
    const project = sessionProject(t, DB, {
      a: `import { readFileSync } from 'node:fs'; @suite class A extends uses(Shared) { ${suite} }`,
    });
    const runs = await Promise.all([project.run(), project.run()]);
    assert.deepEqual(
      runs.map(({ code }) => code),
      [0, 0],
    );
    assert.equal(new Set(project.trace().filter((line) => line.startsWith('host'))).size, 2);
  });

  it('under --watch each have a host, which sees the edits', { skip: process.platform === 'win32' }, async (t) => {
    const members = (word) => `@fixture *db() { yield '${word}'; log('down ${word}'); }`;
    const project = sessionProject(t, members('old'), { a: `@test t({ db }) { log(db); }` });
    const run = project.start([...NODE_TEST, '--watch']);
    await run.traced('down old');
    project.write('shared.ts', project.read('shared.ts').replaceAll('old', 'new'));
    await run.traced('down new');
    run.signal('SIGINT', { group: true });
    assert.deepEqual((await run.done).trace.slice(0, 4), ['old', 'down old', 'new', 'down new']);
  });
});
