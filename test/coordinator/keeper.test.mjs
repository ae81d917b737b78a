import assert from 'node:assert/strict';
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { findKeeper, keeperRecordIn } from '../../dist/host/keeper-record.js';
import { dial } from '../../dist/ipc/sockets.js';
import { underEach } from '../runners/peers.mjs';
import { NODE_TEST, packageRoot, project, send } from '../support/project.mjs';

const COMMAND = join(packageRoot, 'dist/entry/cli.js');
const HEAD = `import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';
  import { fixture, inputs, scope, suite, test, uses } from 'testjig'; import { log } from './log.cjs';`;
const withHead = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, text]) => [
      name,
      name.endsWith('.ts') && !name.includes('.config.') ? HEAD + text : text,
    ]),
  );

const cluster = (value = '15', before = '') => `export class Cluster {
  @fixture @scope('warm') @inputs() async *cluster({ request, options }) { ${before} log('cluster up'); yield ${value}; log('cluster down'); } }`;
const schema = (
  value = `cluster + ' ' + readFileSync('migrations/1.sql', 'utf8')`,
) => `import { Cluster } from './cluster.ts';
  export class Schema extends uses(Cluster) {
    @fixture @scope('warm') @inputs('migrations/**') *schema({ cluster }) { const value = ${value}; log('schema up'); yield value; log('schema down'); } }`;
const asking = (name, file = 'schema', owner = 'Schema') => `import { ${owner} } from './${file}.ts';
  @suite class A extends uses(${owner}) { @test t({ ${name} }) { log(${name}); } }`;
const SHOP = {
  'migrations/1.sql': 'one',
  'cluster.ts': cluster(),
  'schema.ts': schema(),
  'a.test.ts': asking('schema'),
};

/** A warm HTTP server that answers with the expression `answer`, and a test that traces it. */
const served = (answer, marks = '') => ({
  'server.ts': `import { once } from 'node:events'; import { createServer } from 'node:http'; let page;
    export class Server { @fixture @scope('warm') ${marks} async *server({ options }) {
      const server = createServer(async (_, response) => response.end(${answer}));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      log('server up'); yield 'http://127.0.0.1:' + server.address().port; server.close(); } }`,
  'a.test.ts': `import { Server } from './server.ts';
    @suite class A extends uses(Server) { @test async t({ server }) { log(await (await fetch(server)).text()); } }`,
  'testjig.config.mjs': `export default { unwatched: ['trace.txt'] };`,
});

async function until(holds) {
  while (!holds()) await sleep(20);
}

/** Starts `--keep`. `run` makes its edits first, and `end` signals the keeper and gives how that went. */
async function keeping(t, files) {
  // First, so that it runs before the project's folder goes.
  t.after(() => keeper.isDone || end('SIGINT'));
  const box = project(t, withHead(files));
  const keeper = box.start([COMMAND, '--keep']);
  void keeper.done.then(() => (keeper.isDone = true));
  await until(() => findKeeper(box.dir) || keeper.isDone);
  function end(signal) {
    if (existsSync(box.dir)) box.write('trace.txt', '');
    keeper.signal(signal, { group: true });
    return keeper.done;
  }
  async function run(edits = {}, args = [COMMAND], options = undefined) {
    for (const [name, text] of Object.entries(withHead(edits))) box.write(name, text);
    const result = await box.run(args, options);
    return { ...result, story: result.trace.join(' | ') };
  }
  return { box, run, end };
}

describe('a keeper', { concurrency: 2 }, () => {
  it('lends to runs of every kind, rebuilds what is stale, and tears down in order when it is killed', async (t) => {
    const { box, run, end } = await keeping(t, {
      ...SHOP,
      'version.ts': 'export const version = 15;',
      'cluster.ts': `import { version } from './version.ts'; ${cluster('version')}`,
    });
    const first = await run({}, [COMMAND, '--setup-show']);
    assert.equal(first.story, 'cluster up | schema up | 15 one');
    assert.match(first.output, /\[keeper\] +setup +cluster \(warm\)/);
    assert.equal((await run({}, NODE_TEST)).story, '15 one');

    const migrated = await run({ 'migrations/1.sql': 'two' }, [COMMAND, '-n', '2']);
    assert.equal(migrated.story, 'schema down | schema up | 15 two');
    assert.match(migrated.output, /^Rebuilding schema: migrations\/1\.sql has changed$/m);

    const upgraded = await run({ 'version.ts': 'export const version = 16;' }, NODE_TEST);
    assert.equal(upgraded.story, 'schema down | cluster down | cluster up | schema up | 16 two');
    assert.match(upgraded.output, /Rebuilding cluster: version\.ts has changed \(imported by cluster\.ts\)/);
    assert.match(upgraded.output, /Rebuilding schema: it is built on cluster, and version\.ts has changed/);

    // The two are now in different hosts.
    assert.equal((await run({ 'schema.ts': schema(`'new'`) })).story, 'schema down | schema up | new');
    assert.equal((await run({}, [COMMAND, '--keep'])).code, 4);
    assert.deepEqual((await end('SIGKILL')).trace, ['schema down', 'cluster down']);
    assert.equal(existsSync(keeperRecordIn(box.dir)), false);
  });

  it("gives a session fixture in the run's host a warm value, and what its set-up did to the environment", async (t) => {
    const { run } = await keeping(t, {
      ...SHOP,
      'cluster.ts': cluster('15', `process.env.PORT = process.env.WANTED;`),
      'pool.ts': `import { Schema } from './schema.ts'; export class Pool extends uses(Schema) {
        @fixture @scope('session') *pool({ schema }) { log('pool up'); yield schema + ' ' + process.env.PORT; log('pool down'); } }`,
      'a.test.ts': asking('pool', 'pool', 'Pool'),
      'b.test.ts': asking('pool', 'pool', 'Pool'),
    });
    const served = 'pool up | 15 one 54 | 15 one 54 | pool down';
    assert.equal((await run({}, NODE_TEST, { env: { WANTED: '54' } })).story, `cluster up | schema up | ${served}`);
    assert.equal((await run({}, NODE_TEST, { env: { WANTED: '55' } })).story, served);
  });

  it('rebuilds fixtures that pass a live value together when their code changes, and only then', async (t) => {
    const { run } = await keeping(t, {
      ...SHOP,
      'cluster.ts': cluster('{ query: () => 15 }'),
      'schema.ts': schema(`cluster.query() + ' ' + readFileSync('migrations/1.sql', 'utf8')`),
    });
    assert.equal((await run()).story, 'cluster up | schema up | 15 one');
    assert.equal((await run({ 'migrations/1.sql': 'two' })).story, 'schema down | schema up | 15 two');
    const edited = await run({ 'schema.ts': schema('cluster.query() + 1') });
    assert.equal(edited.story, 'schema down | cluster down | cluster up | schema up | 16');
    assert.match(edited.output, /Rebuilding cluster: it passes a live value on, and schema\.ts has changed/);
  });

  it('does not keep a value that cannot be copied to its test, says so, and tries only once', async (t) => {
    const { run } = await keeping(t, {
      'cluster.ts': cluster('() => {}'),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    const ups = ({ trace }) => trace.filter((line) => line.startsWith('cluster'));
    assert.deepEqual(ups(await run()), ['cluster up', 'cluster down', 'cluster up', 'cluster down']);
    const again = await run();
    assert.deepEqual([again.code, ups(again)], [0, ['cluster up', 'cluster down']]);
    assert.match(
      again.output,
      /"cluster" \(warm scope, cluster\.ts:\d+\) is not kept warm, because its value is a function/,
    );
  });

  it('counts the options that a set-up read, and no others', async (t) => {
    const { run } = await keeping(t, {
      'testjig.config.mjs': `export default { options: { version: { default: 15 }, browser: { default: 'firefox' } } };`,
      'cluster.ts': cluster('version', 'const { version: wanted } = options, version = wanted;'),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    assert.equal((await run()).story, 'cluster up | 15');
    assert.equal((await run({}, [COMMAND, '--browser', 'chrome'])).story, '15');
    const { story, output } = await run({}, NODE_TEST, { env: { TESTJIG_ARGS: '--version=16' } });
    assert.equal(story, 'cluster down | cluster up | 16');
    assert.match(output, /Rebuilding cluster: the option "version" is now 16/);
  });

  it('keeps a fixture whose file does not compile, drops one that is gone, and fails the run with its teardown', async (t) => {
    const failing = cluster().replace(`log('cluster down');`, `log('cluster down'); throw new Error('stuck');`);
    const { box, run } = await keeping(t, {
      'cluster.ts': failing,
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    await run();
    assert.equal((await run({ 'cluster.ts': 'export const = ;' })).story, '');
    assert.equal((await run({ 'cluster.ts': failing })).story, '15');
    rmSync(join(box.dir, 'cluster.ts'));
    const { story, code, output } = await run({ 'a.test.ts': '@suite class A { @test t() {} }' });
    assert.deepEqual([story, code], ['cluster down', 1]);
    assert.match(output, /in teardown of cluster[^]*stuck/);
  });

  it('lends to one run at a time, and a run that is interrupted leaves it fit for the next', async (t) => {
    const waits = `if (process.env.WAIT) { log('waiting'); await sleep(60_000, 0, { signal: request.signal }); }`;
    const { box, run } = await keeping(t, {
      'cluster.ts': cluster('15', waits),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    const first = box.start([COMMAND], { env: { WAIT: '1' } });
    await first.traced('waiting');
    assert.equal((await run()).story, 'cluster up | 15 | cluster down');
    first.signal('SIGINT', { group: true });
    assert.equal((await first.done).code, 2);
    assert.equal((await run()).story, 'cluster up | 15');
  });

  it('sets a fixture up anew when its host has died', async (t) => {
    const { run } = await keeping(t, {
      'cluster.ts': cluster('process.pid'),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    const pid = Number((await run()).trace[1]);
    assert(pid > 1);
    process.kill(pid, 'SIGKILL');
    await until(() => !send(pid, 0));
    const { code, trace, output } = await run();
    assert.deepEqual([code, trace[0], trace.length, trace[1] === String(pid)], [0, 'cluster up', 2, false]);
    assert.match(output, /warning The host of the warm fixtures died \(SIGKILL\)\. Not torn down: .*"cluster"/);
    assert.match(output, /Rebuilding cluster: its process has died/);
  });

  it('fails the run during which a host dies', async (t) => {
    const { run } = await keeping(t, {
      'cluster.ts': cluster('process.pid'),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster').replace('log(cluster)', `process.kill(cluster, 'SIGKILL')`),
    });
    const { code, output } = await run();
    assert.equal(code, 1);
    assert.match(output, /The host of the warm fixtures died/);
  });

  it('counts what a server reads for a request for its tests, and without @inputs for itself', async (t) => {
    const { run } = await keeping(t, {
      ...served(`readFileSync('page.txt')`, '@inputs()'),
      'page.txt': 'one',
      // So that the page is not a file that nobody claims.
      'b.test.ts': `@suite class B { @test @inputs('page.txt') t() {} }`,
    });
    const changed = async (edits) => (await run(edits, [COMMAND, '--changed'])).story;
    assert.equal(await changed(), 'server up | one');
    assert.equal(await changed({ 'page.txt': 'two' }), 'two');
    assert.equal(await changed(), '');
    assert.equal(await changed(served(`(page ??= readFileSync('page.txt'))`)), 'server up | two');
    assert.equal((await run()).story, 'two');
    assert.equal(await changed({ 'page.txt': 'three' }), 'server up | three');
  });

  it('rebuilds a server when a module that it loaded for a request has changed', async (t) => {
    const { run } = await keeping(t, {
      ...served(`(await import('./route.ts')).text`, '@inputs()'),
      'route.ts': `export const text = 'one';`,
    });
    assert.equal((await run()).story, 'server up | one');
    assert.equal((await run()).story, 'one');
    const { story, output } = await run({ 'route.ts': `export const text = 'two';` });
    assert.equal(story, 'server up | two');
    assert.match(output, /Rebuilding server: route\.ts has changed \(imported by server\.ts\)/);
  });

  it('gives a fixture that is rebuilt beside a live value a new tmpPath, and removes the old', async (t) => {
    const { run } = await keeping(t, {
      ...SHOP,
      'cluster.ts': cluster('{ query: () => 15 }'),
      'schema.ts': schema('tmpPath').replace('{ cluster }', '{ cluster, tmpPath }'),
    });
    const before = (await run()).trace.at(-1);
    const after = (await run({ 'migrations/1.sql': 'two' })).trace.at(-1);
    assert.deepEqual([existsSync(before), existsSync(after)], [false, true]);
  });

  it('names the new file in a folder that a set-up has listed', async (t) => {
    const { run } = await keeping(t, {
      ...SHOP,
      'schema.ts': `import { cpSync, readdirSync, symlinkSync } from 'node:fs'; ${schema(`readdirSync('migrations').length`)}`,
    });
    await run();
    assert.match((await run({ 'migrations/2.sql': '' })).output, /Rebuilding schema: migrations\/2\.sql has changed/);
  });

  it('counts an option that a server reads for a request', async (t) => {
    const { run } = await keeping(t, {
      ...served('options.locale'),
      'testjig.config.mjs': `export default { options: { locale: { default: 'en' } } };`,
    });
    assert.equal((await run()).story, 'server up | en');
    assert.equal((await run({}, [COMMAND, '--locale', 'de'])).story, 'server up | de');
  });

  it("gives beforeReuse the run's options, and passes on what it does to the environment", async (t) => {
    const reset = `process.env.SEED = 'none'; request.beforeReuse(() => { process.env.SEED = options.seed; });`;
    const { run } = await keeping(t, {
      'testjig.config.mjs': `export default { options: { seed: { default: 'a' } } };`,
      'cluster.ts': cluster('15', reset),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster').replace('log(cluster)', 'log(process.env.SEED)'),
    });
    assert.equal((await run()).story, 'cluster up | none');
    assert.equal((await run({}, [COMMAND, '--seed', 'b'])).story, 'b');
  });

  it('tells apart two classes that one function has made', async (t) => {
    const { run } = await keeping(t, {
      'made.ts': `const make = () => { class Made { @fixture @scope('warm') word() { return process.env.WORD; } } return Made; };
        export const [First, Second] = [make(), make()];`,
      'a.test.ts': asking('word', 'made', 'First'),
    });
    assert.equal((await run({}, [COMMAND], { env: { WORD: 'one' } })).story, 'one');
    const second = { 'a.test.ts': asking('word', 'made', 'Second') };
    assert.equal((await run(second, [COMMAND], { env: { WORD: 'two' } })).story, 'two');
  });

  it('drops a fixture that has got another scope, though its neighbour is still warm', async (t) => {
    const both = (scope) => `export class Cluster { @fixture @scope('warm') other() {}
      @fixture @scope('${scope}') *cluster() { yield 15; log('${scope} down'); } }`;
    const { run } = await keeping(t, {
      'cluster.ts': both('warm'),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    assert.equal((await run()).story, '15');
    assert.equal((await run({ 'cluster.ts': both('session') })).story, '15 | session down | warm down');
  });

  it('gives --save-timings the cost of a fixture that was up already', async (t) => {
    const { box, run } = await keeping(t, { ...SHOP, 'cluster.ts': cluster('15', 'await sleep(20);') });
    await run();
    assert.equal((await run({}, [COMMAND, '--save-timings', 'timings.json'])).story, '15 one');
    const { files } = JSON.parse(readFileSync(join(box.dir, 'timings.json'), 'utf8'));
    assert.ok(files['a.test.ts'][0].needs?.includes('cluster.ts::cluster'));
  });

  it('interrupts the run that is borrowing when its own process is killed', async (t) => {
    const { run } = await keeping(t, {
      'cluster.ts': cluster('process.ppid'),
      'a.test.ts': `import { Cluster } from './cluster.ts'; @suite class A extends uses(Cluster) {
        @test async kills({ cluster, request }) {
          process.kill(cluster, 'SIGKILL');
          await sleep(60_000, undefined, { signal: request.signal });
        }
        @test later({ cluster }) { log('later'); } }`,
    });
    const { code, output, trace } = await run();
    assert.notEqual(code, 0);
    assert.match(output, /the death of the keeper/);
    assert.ok(!trace.includes('later'));
  });

  it('counts the file of process.loadEnvFile', async (t) => {
    const { run } = await keeping(t, {
      '.env': 'WANTED=15',
      'cluster.ts': cluster('process.env.WANTED', 'process.loadEnvFile();'),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    assert.equal((await run()).story, 'cluster up | 15');
    assert.equal((await run({ '.env': 'WANTED=16' })).story, 'cluster down | cluster up | 16');
  });

  it('sets a fixture up in the Node of the run that asks', async (t) => {
    const { box, run } = await keeping(t, {
      'cluster.ts': cluster('process.execPath'),
      'a.test.ts': asking('cluster', 'cluster', 'Cluster'),
    });
    const node = join(box.dir, 'node_modules/bin', basename(process.execPath));
    cpSync(process.execPath, node);
    // Some builds of Node find their shared libraries beside `bin`.
    symlinkSync(join(process.execPath, '../../lib'), join(node, '../../lib'), 'junction');
    assert.equal((await run({}, [COMMAND], { node })).story, `cluster up | ${node}`);
  });

  it('does not lend to another release of testjig, and says so', async (t) => {
    const { box } = await keeping(t, {});
    const reports = [];
    const channel = dial(findKeeper(box.dir), { report: ({ text }) => void reports.push(text) });
    assert.equal(await channel.call('borrow', { loanId: 'a', version: '99.0.0 1' }), false);
    await channel.close();
    assert.match(reports.join(), /it has testjig 99\.0\.0, and the keeper has \d.*\n.*start it again/);
  });

  it('keeps a fixture when a module changes that only a later set-up of the same file has loaded', async (t) => {
    const { run } = await keeping(t, {
      'migration.ts': `export default 'one';`,
      'schema.ts': `${cluster()} export class Schema extends Cluster {
        @fixture @scope('warm') async schema({ cluster }) { return (await import('./migration.ts')).default; } }`,
      'a.test.ts': asking('schema'),
    });
    assert.equal((await run()).story, 'cluster up | one');
    assert.equal((await run({ 'migration.ts': `export default 'two';` })).story, 'two');
  });

  it('rebuilds a fixture that got from a helper what that had read for another', async (t) => {
    const { run } = await keeping(t, {
      'seed.txt': 'one',
      'seed.ts': `let text; export const seed = () => (text ??= readFileSync('seed.txt', 'utf8'));`,
      'both.ts': `import { seed } from './seed.ts'; export class Both {
        @fixture @scope('warm') first() { return seed(); } @fixture @scope('warm') second() { return seed(); } }`,
      'a.test.ts': `import { Both } from './both.ts';
        @suite class A extends uses(Both) { @test t({ first, second }) { log(first + ' ' + second); } }`,
    });
    assert.equal((await run()).story, 'one one');
    assert.equal((await run({ 'seed.txt': 'two' })).story, 'two two');
  });

  for (const [how, head, value] of [
    ['as it loaded', `const sql = readFileSync('migrations/1.sql', 'utf8');`, 'sql'],
    ['once', 'let sql;', `(sql ??= readFileSync('migrations/1.sql', 'utf8'))`],
  ]) {
    it(`does not serve what a module beside a live value has read ${how}`, async (t) => {
      const { run } = await keeping(t, {
        ...SHOP,
        'cluster.ts': cluster('{ query: () => 15 }'),
        'schema.ts': head + schema(value),
      });
      const seen = async (edits) => (await run(edits)).trace.filter((line) => !/ (up|down)$/.test(line));
      assert.deepEqual(await seen(), ['one']);
      assert.deepEqual(await seen({ 'migrations/1.sql': 'two' }), ['two']);
      assert.deepEqual(await seen(), ['two']);
      assert.equal((await run()).story, 'two');
    });
  }

  it('stops the tests of a run that is borrowing when it ends, before its fixtures go down', async (t) => {
    const { box, end } = await keeping(t, {
      'cluster.ts': cluster(),
      'a.test.ts': `import { Cluster } from './cluster.ts'; @suite class A extends uses(Cluster) {
        @fixture *row({ cluster }) { yield; log('row down'); }
        @test async t({ row }) { log('running'); await sleep(60_000, 0, { ref: true }); } }`,
    });
    const running = box.start([COMMAND]);
    await running.traced('running');
    const { code, trace } = await end('SIGTERM');
    assert.deepEqual([code, trace, (await running.done).code], [2, ['row down', 'cluster down'], 1]);
  });

  it('is found only by a record that nobody else can read, and a dead one is replaced', async (t) => {
    const { box, end } = await keeping(t, {});
    const record = keeperRecordIn(box.dir);
    const text = box.read('.testjig/keeper/address.json');
    assert.equal(statSync(record).mode & 0o777, 0o600);
    chmodSync(record, 0o644);
    assert.equal(findKeeper(box.dir), undefined);
    chmodSync(record, 0o600);
    await end('SIGINT');

    box.write('.testjig/keeper/address.json', text);
    chmodSync(record, 0o600);
    assert.equal(findKeeper(box.dir), undefined);
    const next = box.start([COMMAND, '--keep']);
    await until(() => findKeeper(box.dir));
    next.signal('SIGINT');
    assert.equal((await next.done).code, 2);
  });
});

underEach((runner) => {
  it('a run borrows from a keeper', async (t) => {
    const { box, run } = await keeping(t, { ...SHOP, ...runner.files });
    const args = [runner.bin, ...runner.args, 'a.test.ts'];
    const options = { env: { NODE_PATH: join(box.dir, 'node_modules') } };
    assert.equal((await run({}, args, options)).story, 'cluster up | schema up | 15 one');
    const { story, output } = await run({ 'migrations/1.sql': 'two' }, args, options);
    assert.equal(story, 'schema down | schema up | 15 two');
    assert.match(output, /Rebuilding schema/);
  });
});
