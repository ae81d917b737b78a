import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { defaultSettings } from '../../dist/config/defaults.js';
import { buildSettings } from '../../dist/config/build-settings.js';
import { configsOfProcess } from '../../dist/config/settings.js';
import { packageRoot, project } from '../support/project.mjs';

const loadSettings = (path) => configsOfProcess().settingsFor(path);

/** The settings of a new project whose config is this object literal. */
async function settingsOf(t, config, ...args) {
  const { dir } = project(t, { 'testjig.config.mjs': `export default ${config};` });
  return buildSettings(join(dir, 'testjig.config.mjs'), args.map((arg) => `'${arg}'`).join(' '), configsOfProcess());
}

/** Prints an expression of the settings `s` of `from`, in a process of its own. */
async function print(box, expression, { from = '.', node = [], ...options } = {}) {
  const script = `const { configsOfProcess } = require(${JSON.stringify(join(packageRoot, 'dist/config/settings.js'))});
    (async () => configsOfProcess().settingsFor('${from}'))().then((s) => console.log(${expression}), (e) => console.log(e.message));`;
  return (await box.run([...node, '--input-type=commonjs', '-e', script], options)).output.trim();
}

describe('the config file', () => {
  it('is optional, and then nothing is awaited', (t) => {
    assert.deepEqual(loadSettings(project(t).dir), defaultSettings());
    assert.equal(defaultSettings().fixtureTimeout, 120_000);
  });

  it('is the nearest one above, and gives one object to all its files', (t) => {
    const { dir } = project(t, {
      'package.json': '{}',
      'testjig.config.js': `module.exports = { marks: ['outer'] };`,
      'shop/testjig.config.js': `module.exports = { marks: ['shop'], isolate: true };`,
    });
    const shop = loadSettings(join(dir, 'shop/test/a.test.ts'));
    assert.deepEqual([shop.marks, shop.isolate, shop.root], [['shop'], true, join(dir, 'shop')]);
    assert.equal(loadSettings(join(dir, 'shop')), shop);
    assert.deepEqual(loadSettings(join(dir, 'a.test.ts')).marks, ['outer']);
  });

  it('may await at its top level, once', async (t) => {
    const { dir } = project(t, { 'testjig.config.js': `export default { marks: [await 'late'] };` });
    assert.deepEqual((await loadSettings(dir)).marks, ['late']);
    assert.deepEqual(loadSettings(dir).marks, ['late']);
  });

  for (const [config, message] of [
    ['{\n  mark: [],\n}', /unknown key "mark"\.\n {2}at .*testjig\.config\.mjs:2\nDid you mean "marks"\?$/],
    ['{ reporter: 1 }', /The keys are fixtures, options, /],
    ['[]', /default export must be an object, and is \[\]/],
    ['{ fixtures: [() => {}] }', /"fixtures" must be a list of classes/],
    [`{ files: '*.ts' }`, /"files" must be a list of globs, and is '\*\.ts'/],
    [`{ options: {\n a: { help: '' },\n b: {\n help: 1 } } }`, /"options\.b\.help" must be a string.*\n.*mjs:4$/],
    [`{ options: { a: { defualt: 1 } } }`, /"options\.a\.defualt"[^]*Did you mean "default"/],
    [`{ options: { a: 'x' } }`, /Write: a: \{ default: 'x' \}/],
    [`{ options: { '-a': {} } }`, /"-a" cannot be a flag/],
    [`{ options: { a: { type: 'number', default: '1' } } }`, /"a" is a number, and '1' is not/],
    [`{ options: { a: { default: 'z', choices: ['x'] } } }`, /'z', is not among its choices/],
  ]) {
    it(`refuses ${config.replace(/\s+/g, ' ')}`, (t) =>
      assert.rejects(settingsOf(t, config), { name: 'UsageError', message }));
  }
});

describe('options', () => {
  const CONFIG = `{ options: {
    browser: { default: 'firefox', choices: ['firefox', 'chrome'] }, port: { type: 'number' }, headed: { default: false },
  } }`;

  it('have their defaults', async (t) => {
    assert.deepEqual(
      { ...(await settingsOf(t, CONFIG)).options },
      { browser: 'firefox', port: undefined, headed: false },
    );
  });

  it('take typed values from flags', async (t) => {
    const { options } = await settingsOf(t, CONFIG, '--browser=chrome', '--headed', '--port', '-7');
    assert.deepEqual({ ...options }, { browser: 'chrome', port: -7, headed: true });
  });

  it('follow the last of a switch and its negation', async (t) => {
    assert.equal((await settingsOf(t, CONFIG, '--headed', '--no-headed')).options.headed, false);
    assert.equal((await settingsOf(t, CONFIG, '--no-headed', '--headed=yes')).options.headed, true);
  });

  it('prefer the flag to the variable, and that to the default', async (t) => {
    const box = project(t, {
      'testjig.config.js': `const option = { env: 'REGION', default: 'us' }; export default { options: { a: option, b: option } };`,
    });
    const env = { REGION: 'eu', TESTJIG_ARGS: '--a "far east"' };
    assert.equal(await print(box, 'JSON.stringify(s.options)', { env }), '{"a":"far east","b":"eu"}');
  });

  for (const [args, message] of [
    [
      ['--browser', 'crome'],
      /must be one of firefox, chrome, and --browser is 'crome'\.\n.*mjs:2\nDid you mean "chrome"/,
    ],
    [['--port', 'x'], /"port" must be a number, and --port is 'x'/],
    [['--port='], /"port" must be a number/],
    [['--headed=maybe'], /"headed" must be true or false/],
    [['--no-headed=1'], /--no-headed takes no value/],
    [['--port', '--headed'], /--port needs a value: --port N/],
    [['--brwser', 'chrome'], /no flag --brwser[^]*Did you mean --browser\?/],
    [['-x'], /Any other flag needs the testjig command/],
    [['-m', 'not', 'slow'], /holds only flags, and 'slow' is not one/],
    [['--retries', '1.5'], /--retries takes a whole number from 0 up, and got '1\.5'/],
  ]) {
    it(`refuse ${args.join(' ')}`, (t) =>
      assert.rejects(settingsOf(t, CONFIG, ...args), { name: 'UsageError', message }));
  }

  it('say how to give a required one', (t) =>
    assert.rejects(settingsOf(t, `{ options: { port: { required: true, env: 'NO_SUCH_PORT' } } }`), {
      message: /"port" is required[^]*Pass --port to testjig or in TESTJIG_ARGS, or set NO_SUCH_PORT\./,
    }));

  it('throw on a name that is not declared, but can be awaited and serialized', async (t) => {
    const { options } = await settingsOf(t, CONFIG);
    assert.throws(() => options.prot, /"prot" was read[^]*Did you mean "port"/);
    assert.throws(() => defaultSettings().options.port, /Declare it in testjig\.config\.ts/);
    assert.equal(JSON.stringify(await options), '{"browser":"firefox","headed":false}');
  });

  it('win over a flag of ours', async (t) => {
    const settings = await settingsOf(t, '{ options: { retries: {}, k: {} } }', '--retries', 'many', '--k', '(');
    assert.deepEqual([settings.options.retries, settings.retries, settings.keywordExpression], ['many', 0, undefined]);
  });

  it('of another package are no unknown flags, and its config loads only for them', async (t) => {
    const box = project(t, {
      'shop/testjig.config.js': 'export default {};',
      'bank/testjig.config.js': `console.log('bank'); export default { options: { currency: {} } };`,
      'broken/testjig.config.js': 'throw new Error();',
    });
    const retries = (TESTJIG_ARGS) => print(box, 's.retries', { from: 'shop', env: { TESTJIG_ARGS } });
    assert.equal(await retries('--retries 1'), '1');
    assert.equal(await retries('--currency eur --retries 2'), 'bank\n2');
    assert.match(await retries('--curency eur'), /Did you mean --currency\?/);
  });
});

describe('flags', () => {
  it('set the expressions, the retries, the seed and the limit', async (t) => {
    const settings = await settingsOf(
      t,
      '{}',
      '-ka',
      '-m',
      'not a',
      '--retries=2',
      '--shuffle=7',
      '--fixture-timeout',
      '0',
    );
    const isA = (word) => word === 'a';
    assert.deepEqual([settings.keywordExpression(isA), settings.markExpression(isA)], [true, false]);
    assert.deepEqual([settings.retries, settings.shuffle, settings.fixtureTimeout], [2, 7, Infinity]);
  });

  it('give all processes of a run one seed, and another run another', async (t) => {
    const box = project(t);
    const seedOf = (TESTJIG_RUN_ID) => print(box, 's.shuffle', { env: { TESTJIG_ARGS: '--shuffle', TESTJIG_RUN_ID } });
    assert.deepEqual([await seedOf('ab'), await seedOf('ab'), await seedOf('ac')], ['3105', '3105', '3106']);
  });

  it('set no limit under a debugger', async (t) => {
    const options = { node: ['--inspect=127.0.0.1:0'], env: { TESTJIG_ARGS: '--fixture-timeout 5' } };
    assert.match(await print(project(t), 's.fixtureTimeout', options), /^Infinity$/m);
  });
});
