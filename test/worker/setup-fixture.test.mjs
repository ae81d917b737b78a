import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { projectFor, underEach, withImports } from '../runners/peers.mjs';
import { NODE_TEST, project } from '../support/project.mjs';

const COMMAND = ['node_modules/testjig/dist/entry/cli.js'];

/** `client` holds the process open until it is torn down. The class is made inside a function. */
const config = (setup = `process.env.DB = await get('client')`) => `
  function plugin(url) {
    class Database {
      @fixture @scope('session') *server() { log('server up'); yield url; log('server down'); }
      @fixture @scope('worker') *client({ server }) {
        const timer = setInterval(() => {}, 1000);
        log('client up'); yield server + '/shop'; log('client down');
        clearInterval(timer);
      }
      @fixture narrow() {}
      @fixture({ scope: 'worker', params: [1, 2] }) varied() {}
      @fixture @scope('worker') broken({ client, request }) { request.log('0 bytes free'); throw new Error('no disk'); }
    }
    return { fixtures: [Database], async setup({ get }) { ${setup}; } };
  }
  export default { plugins: [plugin('db:')], setup() { log('setup'); } };`;
const SUITE = `const url = process.env.DB; @suite class A { @test a({ client }) { log(url + ' ' + client); } }`;
const around = (...lines) => ['server up', 'client up', 'setup', ...lines, 'client down', 'server down'];

function shop(t, source, setup) {
  const files = { 'testjig.config.ts': config(setup), 'a.test.ts': source };
  return project(t, Object.fromEntries(Object.entries(files).map(([name, text]) => [name, withImports(name, text)])));
}

for (const [way, args] of Object.entries({ 'node --test': NODE_TEST, testjig: COMMAND })) {
  describe(`the get of setup, under ${way}`, () => {
    it('gives the instance that tests get', async (t) => {
      const { code, trace, output } = await shop(t, SUITE).run(args);
      assert.deepEqual([code, trace], [0, around('db:/shop db:/shop')], output);
      assert.doesNotMatch(output, /warning/i);
    });

    it('outlasts plain tests and their hooks', async (t) => {
      const source = `import { after, it } from 'node:test';
        after(() => log('after')); it('a', () => log('a')); await sleep(20); it('b', () => sleep(20).then(() => log('b')));`;
      const { code, trace, output } = await shop(t, source).run(args);
      assert.deepEqual([code, trace], [0, around('a', 'b', 'after')], output);
    });

    it('is torn down when the file has no test', async (t) => {
      assert.deepEqual((await shop(t, '').run(args)).trace, around());
    });

    it('is torn down when the file fails to load', async (t) => {
      const { code, trace, output } = await shop(t, `throw new Error('no file');`).run(args);
      assert.deepEqual([code, trace], [1, around()]);
      assert.match(output, /no file/);
    });

    it('is torn down when another fixture fails the setup', async (t) => {
      const { code, trace, output } = await shop(t, SUITE, `await get('broken')`).run(args);
      assert.deepEqual([code, trace], [1, ['server up', 'client up', 'client down', 'server down']]);
      assert.match(output, /"broken"[^]*no disk[^]*log: broken: 0 bytes free/);
    });

    it('is torn down on Ctrl-C while the file loads', async (t) => {
      const run = shop(t, `log('loading'); await sleep(170_000, 0, { ref: false });`).start(args);
      await run.traced('loading');
      run.signal('SIGINT', { group: true });
      assert.deepEqual((await run.done).trace, around('loading'));
    });
  });
}

it('tears down when a name filter leaves no test', async (t) => {
  assert.deepEqual((await shop(t, SUITE).run([...NODE_TEST, '--test-name-pattern=none'])).trace, around());
});

for (const flag of ['--collect-only', '--setup-plan']) {
  it(`ends each setup at its first get under ${flag}`, async (t) => {
    const { run } = shop(t, SUITE, `log('before'); await get('client').catch(() => {}); log('after')`);
    const { code, trace } = await run([...COMMAND, flag]);
    assert.deepEqual([code, trace], [0, ['before', 'setup']]);
  });
}

it('refuses a name that is unknown, too narrow or has params, at the line of the call', async (t) => {
  const setup = `for (const name of ['clinet', 'narrow', 'varied']) await get(name).catch((error) => log(error.message))`;
  const text = (await shop(t, SUITE, setup).run(COMMAND)).trace.join('\n');
  assert.match(text, /asks for "clinet", and no fixture .*\n {2}at testjig\.config\.ts:14\nDid you mean "client"/);
  assert.match(text, /asks for "narrow", which has function scope/);
  assert.match(text, /asks for "varied", and .* has params/);
});

underEach((runner) => {
  const run = (t, source, args) =>
    projectFor(t, runner, { 'testjig.config.ts': config(), 'test/a.test.ts': source }).run(args);

  it('the get of setup gives the instance that tests get', async (t) => {
    const { code, trace, output } = await run(t, SUITE);
    assert.deepEqual([code, trace], [0, around('db:/shop db:/shop')], output);
    assert.doesNotMatch(output, /warning/i);
  });

  it('what setup got is torn down when the file fails to load, or no test is selected', async (t) => {
    const { code, trace } = await run(t, `throw new Error('no file');`);
    assert.deepEqual([code, trace], [1, around()]);
    assert.deepEqual((await run(t, SUITE, [runner.filter, 'none'])).trace, around());
  });

  const listing = { mocha: [...runner.args, '--dry-run'], vitest: ['list', '--no-staticParse'] }[runner.kind];
  if (!listing) return;
  it('setup gets no fixture when tests are only listed', async (t) => {
    const made = projectFor(
      t,
      { ...runner, args: listing },
      { 'testjig.config.ts': config(), 'test/a.test.ts': SUITE },
    );
    const { code, trace, output } = await made.start().done;
    assert.deepEqual([code, trace], [0, ['setup']], output);
  });
});
