import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { fixture, scope } from '../../dist/entry/index.js';
import { compile, openSession } from '../../dist/entry/core.js';
import { project } from '../support/project.mjs';

function backend(trace: string[]) {
  class Backend {
    @fixture @scope('session') *server() {
      trace.push('server up');
      yield 80;
      trace.push('server down');
    }
    @fixture *row({ server }: any) {
      trace.push('row up');
      yield `row ${server}`;
      trace.push('row down');
    }
    @fixture({ params: ['memory', 'disk'] }) store() {}
    @fixture absent({ request }: any) {
      request.skip('no service');
    }
    @fixture @scope('worker') *broken() {
      yield;
      throw new Error('at the end');
    }
  }
  return Backend;
}

describe('openSession', () => {
  it('gives each run a function scope, and keeps wider fixtures until it is disposed of', async () => {
    const trace: string[] = [];
    const Backend = backend(trace);
    {
      await using session = openSession();
      trace.push(await session.run(Backend, ({ row }: any) => row));
      trace.push(await session.run(Backend, async ({ row }: any) => row));
    }
    assert.deepEqual(trace, [
      'server up',
      'row up',
      'row down',
      'row 80',
      'row up',
      'row down',
      'row 80',
      'server down',
    ]);
  });

  it('rejects with the very value that the function threw, after the teardown', async () => {
    const trace: string[] = [];
    const thrown = { code: 7 };
    await using session = openSession();
    const caught = await session
      .run(backend(trace), ({ row: _ }: any) => Promise.reject(thrown))
      .catch((error) => error);
    assert.equal(caught, thrown);
    assert.deepEqual(trace, ['server up', 'row up', 'row down']);
  });

  it('lets runs overlap and nest on one set-up of a wide fixture', async () => {
    const trace: string[] = [];
    const Backend = backend(trace);
    await using session = openSession();
    const inner = () => session.run(Backend, ({ server }: any) => server);
    const outer = () => session.run(Backend, async ({ server }: any) => server + (await inner()));
    assert.deepEqual(await Promise.all([outer(), outer()]), [160, 160]);
    assert.deepEqual(trace, ['server up']);
  });

  it('shares nothing with another session', async () => {
    const trace: string[] = [];
    const Backend = backend(trace);
    await using one = openSession();
    await using other = openSession();
    for (const session of [one, other]) await session.run(Backend, ({ server }: any) => server);
    assert.deepEqual(trace, ['server up', 'server up']);
  });

  it("rejects close with a wide fixture's teardown error, once", async () => {
    const session = openSession();
    await session.run(backend([]), ({ broken }: any) => broken);
    await assert.rejects(session.close(), /The teardown of "broken" \(worker scope.*at the end/);
    await session.close();
  });

  it('says why a function cannot run', async () => {
    const Backend = backend([]);
    const session = openSession();
    await assert.rejects(
      session.run(Backend, ({ rov }: any) => rov),
      /no fixture has that name[^]*Did you mean "row"/,
    );
    await assert.rejects(
      session.run(Backend, ({ store }: any) => store),
      /runs once, and needs "store", which has params/,
    );
    await assert.rejects(
      session.run(Backend, ({ absent }: any) => absent),
      /Skipped: no service/,
    );
    await assert.rejects(
      session.run(Backend, ({ t }: any) => t),
      /there is none here/,
    );
    await assert.rejects(
      session.run(undefined as never, () => {}),
      /run\(\) was given undefined/,
    );
    await session.close();
    await assert.rejects(
      session.run(Backend, () => {}),
      /after its session had closed/,
    );
  });

  it('leaves the process alone, and loads node:test only for a fixture that needs it', async (t) => {
    const { code, output, trace } = await project(t, {
      'seed.ts': `import { fixture } from 'testjig'; import { openSession } from 'testjig/core'; import { log } from './log.cjs';
        const { exit } = process;
        const tell = () => log([
          process.moduleLoadList.includes('NativeModule test'),
          ['SIGINT', 'SIGTERM', 'SIGHUP', 'uncaughtException', 'unhandledRejection'].some((name) => process.listenerCount(name)),
          process.exit !== exit,
        ].join(' '));
        class Rows { @fixture row() {} }
        await using session = openSession();
        await session.run(Rows, ({ row, tmpPath }) => tell());
        session.guard();
        tell();
        await session.run(Rows, ({ mock }) => tell());
        await session.close();
        tell();`,
    }).run(['--require', 'testjig/register', 'seed.ts']);
    assert.deepEqual(trace, ['false false false', 'false true true', 'true true true', 'true false false'], output);
    assert.deepEqual([code, output], [0, '']);
  });
});

describe('compile', () => {
  it('lowers decorators, with a map that names the file by its path', (t) => {
    const file = `${project(t).dir}/a.ts`;
    const { code, map } = compile('@suite class A { n: number = 1 }', file, 'commonjs');
    const seen: unknown[] = [];
    new Function('suite', code)((target: new () => object) => void seen.push({ ...new target() }));
    assert.deepEqual(seen, [{ n: 1 }]);
    assert.deepEqual(JSON.parse(map).sources, [file]);
  });
});
