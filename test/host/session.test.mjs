import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { ALL_AT_ONCE, IMPORTS, ONE_BY_ONE, sessionProject } from '../support/stack.mjs';

const nodeMajor = parseInt(process.versions.node);
const twice = (suite) => ({ a: suite, b: suite });

/** Runs the files one by one, and gives the trace of a run that has to pass without a warning. */
async function traceOf(project, args = ONE_BY_ONE, options = {}) {
  const { code, output, trace } = await project.run(args, options);
  assert.equal(code, 0, output);
  assert.doesNotMatch(output, /warning:/);
  return trace;
}

describe('a hosted fixture', { concurrency: 2 }, () => {
  it('comes up once for files that run at once, and goes down after all that was built on it', async (t) => {
    const members = `@fixture async *server() { log('up'); await sleep(50); yield { url: new URL('http://x/') }; log('down'); }
      @fixture @scope('worker') *pool({ server }) { yield server.url.host; log('pool down'); }`;
    const suite = `@test t({ pool }) { assert.equal(pool, 'x'); }`;
    const trace = await traceOf(sessionProject(t, members, { a: suite, b: suite, c: suite }), ALL_AT_ONCE);
    assert.deepEqual(trace, ['up', 'pool down', 'pool down', 'pool down', 'down']);
  });

  it('keeps a live value that no test receives in the host', async (t) => {
    const members = `@fixture({ autouse: true }) *daemon() { log('up'); yield new (class Live {})(); log('down'); }
      @fixture url({ daemon }) { return daemon.constructor.name; }`;
    const project = sessionProject(t, members, twice(`@test t({ url }) { log(url); }`));
    assert.deepEqual(await traceOf(project), ['up', 'Live', 'Live', 'down']);
  });

  it('gives each param its own changes to the environment, in the host and in the tests', async (t) => {
    const members = `@fixture({ params: ['x', 'y'] }) *db({ request }) {
        process.env.DB = request.param; process.env.SAME = 'same'; delete process.env.OLD;
        if (request.param === 'x') process.env.ONLY_X = 'yes';
        yield; log('down ' + process.env.DB);
      }
      @fixture seen({ db }) { return process.env.DB; }`;
    const show = `log([process.env.DB, process.env.SAME, process.env.OLD, process.env.ONLY_X].join())`;
    const only = (value) =>
      `@test @parametrize('db', ['${value}'], { indirect: true }) t({ db, seen }) { log(seen); ${show}; }`;
    const project = sessionProject(t, members, { a: `@test t({ db }) { ${show}; }`, b: only('x'), c: only('y') });
    assert.deepEqual(await traceOf(project, ONE_BY_ONE, { env: { OLD: 'old' } }), [
      'x,same,,yes',
      'y,same,,',
      'x',
      'x,same,,yes',
      'y',
      'y,same,,',
      'down y',
      'down x',
    ]);
  });

  it('hands on what its set-up changed by replacing process.env', async (t) => {
    const members = `@fixture db() { process.env = { ...process.env, DB: 'db' }; }
      @fixture queue({ db }) { process.env.QUEUE = 'queue'; }`;
    const suite = `@test t({ queue }) { log(process.env.DB); log(process.env.QUEUE); }`;
    assert.deepEqual(await traceOf(sessionProject(t, members, { a: suite })), ['db', 'queue']);
  });

  it('comes up once for files that have cleared the environment, and they keep the id of the run', async (t) => {
    const file = `for (const name in process.env) delete process.env[name];
      @suite class A extends uses(Shared) { @test t({ id, worker }) { assert.equal(worker.runId, id); } }`;
    const project = sessionProject(t, `@fixture id({ worker }) { log('up'); return worker.runId; }`, twice(file));
    assert.deepEqual(await traceOf(project), ['up']);
  });

  it('comes up once when TMPDIR is missing, or too long for a socket', async (t) => {
    const long = 'x'.repeat(120);
    const files = { [`${long}/keep`]: '' };
    const project = sessionProject(t, `@fixture db() { log('up'); }`, twice(`@test t({ db }) {}`), { files });
    for (const folder of ['missing', long])
      assert.deepEqual(await traceOf(project, ONE_BY_ONE, { env: { TMPDIR: `${project.dir}/${folder}` } }), ['up']);
  });

  it("comes up once when the runner's global set-up starts Node", { skip: nodeMajor < 24 }, async (t) => {
    const setup = `import { execFile } from 'node:child_process';
      export const globalSetup = () => new Promise((done) => execFile(process.execPath, ['-e', ''], done));`;
    const files = { 'global.mjs': setup };
    const project = sessionProject(t, `@fixture db() { log('up'); }`, twice(`@test t({ db }) {}`), { files });
    assert.deepEqual(await traceOf(project, [...ONE_BY_ONE, '--test-global-setup=./global.mjs']), ['up']);
  });

  for (const isolation of ['process', 'none']) {
    it(`is not shared with a run that a test starts, isolation ${isolation}`, { skip: nodeMajor < 24 }, async (t) => {
      const outer = `@test async t({ db }) {
        const { NODE_TEST_CONTEXT, ...env } = process.env;
        const args = ['--require', 'testjig/register', '--test', '--test-isolation=${isolation}', 'b.test.ts'];
        (await import('node:child_process')).execFileSync(process.execPath, args, { env });
        log('inner run ended');
      }`;
      const members = `@fixture *db() { log('up'); yield; log('down'); }`;
      const project = sessionProject(t, members, { a: outer, b: `@test t({ db }) {}` });
      const trace = await traceOf(project, [...ONE_BY_ONE, 'a.test.ts']);
      assert.deepEqual(trace, ['up', 'up', 'down', 'inner run ended', 'down']);
    });
  }

  it('fails the run when its teardown leaves a rejection unhandled', async (t) => {
    const members = `@fixture *db() { yield; void Promise.reject(new Error('not awaited')); }`;
    const { code, output } = await sessionProject(t, members, { a: `@test t({ db }) {}` }).run();
    assert.equal(code, 1);
    assert.match(output, /"db".*not awaited/);
  });

  it('has one instance for each distinct param, whichever file gave it', async (t) => {
    const members = `@fixture db({ request }) { log('up ' + JSON.stringify(request.param)); }`;
    const given = (values) => `@test @parametrize('db', ${values}, { indirect: true }) t({ db }) {}`;
    const project = sessionProject(t, members, {
      a: given(`[1, { a: 1, b: 2 }]`),
      b: given(`[{ b: 2, a: 1 }, '1', 1]`),
    });
    assert.deepEqual(await traceOf(project), ['up 1', 'up {"a":1,"b":2}', 'up "1"']);
  });

  it('may have params of its own that are not plain, and a ref() for a param', async (t) => {
    const members = `@fixture({ params: async () => [Pg, ref('other')] }) db({ request }) { log('up'); return request.param.name; }
      @fixture other() { return { name: 'other' }; }`;
    const project = sessionProject(t, members, twice(`@test t({ db }) { log(db); }`), { before: 'class Pg {}' });
    assert.deepEqual(await traceOf(project), ['up', 'Pg', 'up', 'other', 'Pg', 'other']);
  });

  it('has one instance for each override of its inputs, and stays here for one from a test file', async (t) => {
    const members = `@fixture size() { return 1; } @fixture db({ size }) { log('up ' + size); return size; }`;
    const using = (classes) => `@suite class A extends uses(${classes}) { @test t({ db }) { log(db); } }`;
    const local = `@fixture @scope('session') size() { return 3; } @test t({ db }) { log(db); }`;
    const big = using('Shared, shared.Big');
    const project = sessionProject(
      t,
      members,
      { a: using('Shared'), b: big, c: big, d: local, e: local },
      { after: `@scope('session') export class Big { @fixture size({ size }) { return size + 1; } }` },
    );
    assert.deepEqual(await traceOf(project), ['up 1', '1', 'up 2', '2', '2', 'up 3', '3', 'up 3', '3']);
  });

  it('may be an override with no decorator, in a module of its own', async (t) => {
    const files = {
      'sub.ts': `${IMPORTS} import { Shared } from './shared.ts'; export class Sub extends Shared { db() { log('up'); return 'sub'; } }`,
    };
    const suite = `import { Sub } from './sub.ts'; @suite class A extends uses(Sub) { @test t({ db }) { log(db); } }`;
    const project = sessionProject(t, `@fixture db() { return 'base'; }`, twice(suite), { files });
    assert.deepEqual(await traceOf(project), ['up', 'sub', 'sub']);
  });

  it('may ask for a class by type, which stays in the host', async (t) => {
    const before = `@fixture @scope('session') class Cluster { port = 5; setUp() { log('up'); } [Symbol.dispose]() { log('down'); } }`;
    const members = `@fixture port(cluster: Cluster) { return cluster.port; }`;
    const project = sessionProject(t, members, twice(`@test t({ port }) { log(port); }`), { before });
    assert.deepEqual(await traceOf(project), ['up', '5', '5', 'down']);
  });

  it("may come from the config's own class, under standard decorators, in CommonJS", async (t) => {
    const files = {
      'package.json': '{}',
      'tsconfig.json': '{}',
      'testjig.config.ts': `${IMPORTS} class Own { @fixture @scope('session') own({ options }) { log('up'); return options.port; } }
        export default { fixtures: [Own], options: { port: { type: 'number' } } };`,
    };
    const project = sessionProject(t, '', twice(`@test t({ own }) { log(own + 1); }`), { files });
    assert.deepEqual(await traceOf(project, ONE_BY_ONE, { env: { TESTJIG_ARGS: '--port 7' } }), ['up', '8', '8']);
  });

  it('has built-ins in the host: one tmpPath for the session, but one for each param', async (t) => {
    const members = `@fixture({ params: [1, 2] }) db({ tmpPath, worker, monkeypatch }) { monkeypatch.env('RUN', worker.runId); return tmpPath; }
      @fixture beside({ db, tmpPath }) { return db === tmpPath; }`;
    const suite = `@test t({ db, beside, worker }) { assert.deepEqual([beside, process.env.RUN], [true, worker.runId]); log(db); }`;
    const [first, second, ...again] = await traceOf(sessionProject(t, members, twice(suite)));
    assert.notEqual(first, second);
    assert.deepEqual(again, [first, second]);
  });

  it('overlaps with another when both say so', async (t) => {
    const before = `let arrived = 0; const meet = async (name) => { process.env[name] = name; arrived++; while (arrived < 2) await sleep(5); };`;
    const members = `@fixture({ overlap: true }) one() { return meet('ONE'); } @fixture({ overlap: true }) two() { return meet('TWO'); }`;
    const show = `{ log([process.env.ONE, process.env.TWO].join()); }`;
    const suites = { a: `@test t({ one, two }) ${show}`, b: `@test t({ two }) ${show}` };
    assert.deepEqual(await traceOf(sessionProject(t, members, suites, { before })), ['ONE,TWO', ',TWO']);
  });

  it('serves plain node:test tests too', async (t) => {
    const file = `${IMPORTS} import { it } from 'node:test'; import { inject } from 'testjig'; import { Shared } from './shared.ts';
      it('plain', inject(Shared, ({ db }) => log(db)));`;
    const files = { 'a.test.ts': file, 'b.test.ts': file };
    const project = sessionProject(t, `@fixture db() { log('up'); return 'db'; }`, {}, { files });
    assert.deepEqual(await traceOf(project), ['up', 'db', 'db']);
  });

  it('is once per run for each config of a monorepo', async (t) => {
    const file = `${IMPORTS.replace('./', '../')} import { Shared } from '../shared.ts';
      @suite class A extends uses(Shared) { @test t({ app }) { log(app); } }`;
    const inPackage = (name) => ({
      [`${name}/testjig.config.ts`]: `export default { options: { app: { default: '${name}' } } };`,
      [`${name}/a.test.ts`]: file,
      [`${name}/b.test.ts`]: file,
    });
    const files = { ...inPackage('bank'), ...inPackage('shop') };
    const project = sessionProject(t, `@fixture app({ options }) { log('up'); return options.app; }`, {}, { files });
    assert.deepEqual(await traceOf(project), ['up', 'bank', 'bank', 'up', 'shop', 'shop']);
  });

  it('is set up in the test process under a debugger', async (t) => {
    const project = sessionProject(t, `@fixture pid() { return process.pid; }`, {
      a: `@test t({ pid }) { log(pid === process.pid); }`,
    });
    assert.deepEqual(await traceOf(project, ONE_BY_ONE, { env: { VSCODE_INSPECTOR_OPTIONS: '{}' } }), ['true']);
  });
});

describe('request.get in the host', { concurrency: 2 }, () => {
  const LATE = `@fixture *size() { log('size up'); yield 1; log('size down'); }
    @fixture async *db({ request }) { const size = await request.get('size'); log('up ' + size); yield size; log('down ' + size); }`;

  it("resolves from the test's point of view", async (t) => {
    const using = (classes) => `@suite class A extends uses(${classes}) { @test t({ db }) { log(db); } }`;
    const project = sessionProject(
      t,
      LATE,
      { a: using('Shared'), b: using('Shared, shared.Big'), c: using('Shared') },
      { after: `@scope('session') export class Big { @fixture size() { return 2; } }` },
    );
    assert.deepEqual(await traceOf(project), [
      'size up',
      'up 1',
      '1',
      'up 2',
      '2',
      '1',
      'down 2',
      'down 1',
      'size down',
    ]);
  });

  it('moves the fixture to the test process when the name means something there', async (t) => {
    const suite = `@fixture @scope('session') size() { return 3; } @test t({ db }) { log(db); }`;
    assert.deepEqual(await traceOf(sessionProject(t, LATE, { a: suite })), ['up 3', '3', 'down 3']);
  });

  it('works in a teardown, when no test process is left', async (t) => {
    const members = `@fixture size() { return 1; } @fixture twice({ size, tmpPath }) { return 2 * size; }
      @fixture async *db({ request }) { yield; log(await request.get('twice')); }`;
    assert.deepEqual(await traceOf(sessionProject(t, members, { a: `@test t({ db }) {}` })), ['2']);
  });

  it('rejects after the set-up where a test would have to choose a param', async (t) => {
    const members = `@fixture({ params: [1, 2] }) size() {}
      @fixture async *db({ request }) { yield; await request.get('size'); }`;
    const { code, output } = await sessionProject(t, members, { a: `@test t({ db }) {}` }).run();
    assert.equal(code, 1);
    assert.match(output, /came after the set-up, when no test can choose a "size"/);
  });

  it('rejects for an unknown name and for a cycle', async (t) => {
    const members = `@fixture typo({ request }) { return request.get('hne'); }
      @fixture hen({ request }) { return request.get('egg'); } @fixture egg({ hen }) {}`;
    const run = await sessionProject(t, members, twice(`@test a({ typo }) {} @test b({ hen }) {}`)).run(ONE_BY_ONE);
    assert.deepEqual(run.results, ['fail a', 'fail b', 'fail a', 'fail b']);
    assert.match(run.output, /Did you mean "hen"/);
    assert.match(run.output, /hen -> egg -> hen/);
  });
});

describe('a fixture that cannot be hosted', { concurrency: 2 }, () => {
  const LIVE = `@fixture *server() { log('up'); yield { pid: process.pid, stop() {} }; log('down'); }
    @fixture url({ server }) { return server.pid; }`;

  it('goes down in the host first, with one warning that names the part at fault', async (t) => {
    const suite = `@test t({ url, server }) { log(url === process.pid); }`;
    const { code, trace, output } = await sessionProject(t, LIVE, twice(suite)).run(ONE_BY_ONE);
    assert.deepEqual([code, trace], [0, ['up', 'down', 'up', 'true', 'down', 'up', 'true', 'down']]);
    assert.equal(output.match(/warning:/g).length, 1);
    assert.match(output, /"server" \(session scope, shared\.ts:\d+\).*value\.stop is a function/);
  });

  it('coexists with one that a hosted fixture uses, and takes what stands on it along from then on', async (t) => {
    const here = `log(url === process.pid);`;
    const suite = `@test before({ url }) { ${here} } @test live({ server }) {} @test after({ url }) { ${here} }`;
    const { trace } = await sessionProject(t, LIVE, { a: suite }).run(ONE_BY_ONE);
    assert.deepEqual(trace, ['up', 'false', 'up', 'true', 'down', 'down']);
  });

  it('takes along what the same test had already opened in the host', async (t) => {
    const members = `${LIVE} @fixture client({ server }) { return () => server.pid; }`;
    const suite = `@test t({ url, client }) { assert.deepEqual([url, client()], [process.pid, process.pid]); }`;
    assert.deepEqual((await sessionProject(t, members, { a: suite }).run()).results, ['pass t']);
  });

  const causes = {
    'a class asked for by type': [
      `@fixture @scope('session') export class Db { setUp() { log('up'); } }`,
      `import { Db } from './shared.ts'; @suite class A { @test t(db: Db) {} }`,
      /its value is an instance of Db/,
    ],
    'an indirect param that is not plain': [
      `export class Own { @fixture @scope('session') db() { log('up'); } }`,
      `@suite class A extends uses(shared.Own) { @test @parametrize('db', [() => {}], { indirect: true }) t({ db }) {} }`,
      /its param cannot be copied: value is a function/,
    ],
    'a module that does not load in the host': [
      `if (!process.env.NODE_TEST_CONTEXT) throw new Error('only in tests');
      export class Own { @fixture @scope('session') db() { log('up'); } }`,
      `@suite class A extends uses(shared.Own) { @test t({ db }) {} }`,
      /cannot reach its class Own: only in tests/,
    ],
    'a module that never finishes loading in the host': [
      `if (!process.env.NODE_TEST_CONTEXT) await new Promise(() => {});
      export class Own { @fixture @scope('session') db() { log('up'); } }`,
      `@suite class A extends uses(shared.Own) { @test t({ db }) {} }`,
      /cannot reach its class Own: .*can never settle/,
    ],
    'a class that the module does not declare in the host': [
      `export let Own; if (process.env.NODE_TEST_CONTEXT) { class Late { @fixture @scope('session') db() { log('up'); } } Own = Late; }`,
      `@suite class A extends uses(shared.Own) { @test t({ db }) {} }`,
      /cannot reach its class Late: importing shared\.ts does not give it/,
    ],
  };
  for (const [cause, [after, suite, warning]] of Object.entries(causes)) {
    it(`is set up once per process: ${cause}`, async (t) => {
      const { code, trace, output } = await sessionProject(t, '', twice(suite), { after }).run(ONE_BY_ONE);
      assert.deepEqual([code, trace, output.match(/warning:/g)?.length], [0, ['up', 'up'], 1]);
      assert.match(output, warning);
    });
  }

  it('is warned about once, though the runner is busy until the last file has run', async (t) => {
    const traced = `const traced = (word) => readFileSync('trace.txt', 'utf8').includes(word);`;
    // The pause gives a worker that does not wait for its runner the time to exit.
    const busy = `const { readFileSync } = require('node:fs'); const { log } = require('./log.cjs'); ${traced}
      const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
      const check = setInterval(() => {
        if (process.env.NODE_TEST_CONTEXT || !traced('ready')) return;
        clearInterval(check);
        for (log('busy'); !traced('ran');) pause(10);
        pause(500);
      }, 10).unref();`;
    const asking = (body) => `@test @parametrize('db', [() => {}], { indirect: true }) t({ db }) { ${body} }`;
    const a = `@suite class A extends uses(shared.Own) { ${asking('')} }`;
    const b = `import { readFileSync } from 'node:fs'; ${traced} @suite class B extends uses(shared.Own) {
      @test async meets() { for (log('ready'); !traced('busy');) await sleep(10); }
      ${asking("log('ran');")}
    }`;
    const after = `export class Own { @fixture @scope('session') db() {} }`;
    const project = sessionProject(t, '', { a, b }, { after, files: { 'busy.cjs': busy } });
    const { code, output } = await project.run(['--require', './busy.cjs', ...ONE_BY_ONE]);
    assert.deepEqual([code, output.match(/warning:/g)?.length], [0, 1], output);
  });

  it('is warned about when the run has no host', async (t) => {
    const project = sessionProject(t, `@fixture db() { log('up'); }`, { a: `@test t({ db }) {}` });
    const { code, output } = await project.run(['--import', 'testjig/register', '--test', 'a.test.ts']);
    assert.equal(code, 0);
    assert.match(output, /"db".*has no host.\n.*--require testjig\/register/);
  });
});

describe('a copy of a hosted value', () => {
  it('is warned about once when tests change it', async (t) => {
    const members = `@fixture ids() { return [new Date(1)]; } @fixture kept() { return new Map([[1, Buffer.from('x')]]); }`;
    const { output } = await sessionProject(t, members, twice(`@test t({ ids, kept }) { ids[0].setTime(2); }`)).run();
    assert.deepEqual(output.match(/changed the value of "\w+"/g), ['changed the value of "ids"']);
  });
});
