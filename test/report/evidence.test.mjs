// What explains a failure reaches the user from every process, and under every runner.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { keeperRecordIn } from '../../dist/host/keeper-record.js';
import { projectFor, underEach, withImports } from '../runners/peers.mjs';
import { NODE_TEST, project } from '../support/project.mjs';

const COMMAND = 'node_modules/testjig/dist/entry/cli.js';

const FILES = {
  'shared.ts': `import { writeFileSync } from 'node:fs'; import { createServer } from 'node:http'; import { once } from 'node:events';
    export class Shared {
      @fixture @scope('warm') async port({ request }) {
        const server = createServer((ask, reply) => { request.log('served ' + ask.url); reply.end(); }).listen(0, '127.0.0.1');
        request.addFinalizer(() => server.close().closeAllConnections());
        writeFileSync(request.artifact('server.txt'), '');
        await once(server, 'listening');
        return server.address().port;
      }
      @fixture @scope('session') api({ port }) { return { url: 'http://127.0.0.1:' + port, token: 'hunter' + 2 }; }
      @fixture @scope('session') broken({ request }) { request.log('no space'); throw new Error('down'); }
    }`,
  'a.test.ts': `import { Shared } from './shared.ts'; @suite class A extends uses(Shared) {
      @test async good({ api }) { await fetch(api.url + '/good'); }
      @test async bad({ api }) { const { status } = await fetch(api.url + '/bad'); assert(status === 201); }
      @test worded() { const count = 1 + 1; assert.ok(count > 2, 'too few'); }
      @test early({ broken }) {}
    }`,
};

const inProject = (t) =>
  project(t, Object.fromEntries(Object.entries(FILES).map(([name, source]) => [name, withImports(name, source)])));

function assertExplained({ code, output }) {
  assert.notEqual(code, 0, output);
  const once = [
    /given:? +api = \{ url: 'http:\S+', token: \*\*\* \}/g,
    /log:? +port: served \/bad/g,
    /artifacts:? +\.testjig\/artifacts\/port-\w+\/warm-\w+\/server\.txt/g,
    /log:? +broken: no space/g,
  ];
  for (const pattern of once) assert.equal(output.match(pattern)?.length, 1, `${pattern} in:\n${output}`);
  for (const pattern of [/status = 200/, /too few/, /count = 2/]) assert.match(output, pattern);
  assert.doesNotMatch(output, /hunter2|served \/good/);
}

for (const [name, args] of Object.entries({
  'node --test': NODE_TEST,
  'the command with a host': [COMMAND, '-n', '1'],
  "the command with a reporter of node:test's": [COMMAND, '--reporter', 'tap'],
})) {
  it(`is shown under ${name}`, async (t) => assertExplained(await inProject(t).run(args)));
}

it('is shown of a fixture that a keeper holds, without what it logged for an earlier run', async (t) => {
  const { start, run, dir } = inProject(t);
  const keeper = start([COMMAND, '--keep']);
  try {
    while (!existsSync(keeperRecordIn(dir))) await sleep(20);
    const [first, second] = [await run([COMMAND]), await run([COMMAND])];
    assertExplained(second);
    const urlIn = ({ output }) => /url: '\S+'/.exec(output)[0];
    assert.equal(urlIn(second), urlIn(first));
  } finally {
    keeper.signal('SIGINT');
    await keeper.done;
  }
});

it("names a ref() as it was written, and the fixtures that a scenario's step has from earlier steps", async (t) => {
  const source = `import { fixture, parametrize, ref, suite, test } from 'testjig';
    @suite class A {
      @fixture admin() { return 'ann'; }
      @test @parametrize('user', [ref('admin'), { as: ref('admin') }]) fails({ user }) { throw new Error('no'); }
    }
    @suite({ scenario: true }) class B {
      @fixture cart() {}
      @fixture card() {}
      @test fills({ cart, request }) {}
      @test pays({ cart, card }) { throw new Error('no'); }
    }`;
  const { output } = await project(t, { 'a.test.ts': source }).run([COMMAND]);
  assert.match(output, /params +user = ref\('admin'\)\n/);
  assert.match(output, /params +user = \{ as: ref\('admin'\) \}\n/);
  assert.match(output, /fixtures +cart \(function\), card \(function\)\n/);
});

it("replaces a wide fixture's artifacts, whichever file asks first and wherever it is set up", async (t) => {
  const suite = `import { suite, test, uses } from 'testjig'; import { Shared } from './shared.ts';
    @suite class A extends uses(Shared) { @test runs({ server, pool }) {} }`;
  const { run, dir } = project(t, {
    'shared.ts': `import { writeFileSync } from 'node:fs'; import { fixture, scope } from 'testjig';
      export class Shared {
        @fixture @scope('session') server({ request }) { writeFileSync(request.artifact('server.txt'), ''); }
        @fixture @scope('worker') pool({ request }) { writeFileSync(request.artifact('pool.txt'), ''); }
      }`,
    'a.test.ts': suite,
    'b.test.ts': suite,
  });
  for (const args of [[], ['b.test.ts'], ['-n', '1']]) {
    await run([COMMAND, ...args]);
    const files = readdirSync(`${dir}/.testjig/artifacts`, { recursive: true }).filter((name) => name.endsWith('.txt'));
    assert.equal(files.length, 2, `After testjig ${args.join(' ')}: ${files}`);
  }
});

underEach((runner) => {
  it('is shown', async (t) =>
    assertExplained(await projectFor(t, runner, FILES).start(runner.kind === 'mocha' ? ['a.test.ts'] : []).done));
});
