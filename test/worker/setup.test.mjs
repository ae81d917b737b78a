import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { NODE_TEST, project } from '../support/project.mjs';

const config = (body) => `import { log } from './log.cjs'; export default { ${body} };`;
const ASYNC_SETUP = config(`options: { db: { default: 'shop' } },
  async setup({ options, worker }) {
    await new Promise((resolve) => setTimeout(resolve, 20));
    process.env.DB = options.db + '_' + worker.index;
    log('setup');
  }`);
const READS_ON_IMPORT = `import { log } from './log.cjs'; log('imported with ' + process.env.DB);`;
const ONE_PROCESS = parseInt(process.versions.node) >= 22 && '--experimental-test-isolation=none';

describe("the config's setup", () => {
  const ways = {
    'under node --test': NODE_TEST,
    'with --import': ['--import', 'testjig/register', '--test', 'a.test.mjs'],
    'when a file is run directly': ['--require', 'testjig/register', 'a.test.mjs'],
  };
  for (const [way, args] of Object.entries(ways)) {
    it(`is done before the test file loads, ${way}`, async (t) => {
      const run = await project(t, { 'testjig.config.ts': ASYNC_SETUP, 'a.test.mjs': READS_ON_IMPORT }).run(args);
      assert.deepEqual([run.code, run.trace], [0, ['setup', 'imported with shop_0']]);
    });
  }

  it('does not run again in what a test forks', async (t) => {
    const { trace } = await project(t, {
      'testjig.config.ts': ASYNC_SETUP,
      'a.test.mjs': `import { fork } from 'node:child_process'; fork('app.mjs');`,
      'app.mjs': READS_ON_IMPORT,
    }).run();
    assert.deepEqual(trace, ['setup', 'imported with shop_0']);
  });

  const broken = {
    throws: ['async setup() { throw new Error("no database"); }', /no database/],
    'never settles': ['setup: () => new Promise(() => {})', /setup\(\) was running/],
  };
  for (const [what, [body, shown]] of Object.entries(broken)) {
    it(`fails the file, which never loads, when it ${what}`, async (t) => {
      const run = await project(t, { 'testjig.config.ts': config(body), 'a.test.mjs': READS_ON_IMPORT }).run();
      assert.deepEqual([run.code, run.trace], [1, []]);
      assert.match(run.output, shown);
    });
  }

  it('shows a missing option as a message, and not as a crash', async (t) => {
    const files = {
      'testjig.config.ts': config('options: { port: { required: true } }'),
      'a.test.mjs': READS_ON_IMPORT,
    };
    const run = await project(t, files).run();
    assert.deepEqual([run.code, run.trace], [1, []]);
    assert.match(run.output, /^# The option "port" is required, and has no value\.$/m);
    assert.doesNotMatch(run.output, /Node\.js v/);
  });

  it('needs --import to be awaited when the runner has no children', { skip: !ONE_PROCESS }, async (t) => {
    const { run } = project(t, { 'testjig.config.ts': ASYNC_SETUP, 'a.test.mjs': READS_ON_IMPORT });
    assert.match((await run([...NODE_TEST, ONE_PROCESS])).output, /Add --import testjig\/register/);
    const { trace } = await run([...NODE_TEST, ONE_PROCESS, '--import', 'testjig/register']);
    assert.deepEqual(trace, ['setup', 'imported with shop_0']);
  });
});
