// Each of these is kept for good. Add to the lists with care, and never take from them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { COMMAND_FLAGS } from '../../dist/cli/flags.js';
import { checkConfig } from '../../dist/config/check-config.js';
import { BUILTINS } from '../../dist/builtins/index.js';
import { packageRoot } from '../support/project.mjs';

const require = createRequire(import.meta.url);
const words = (text) => text.trim().split(/\s+/).sort();

const NAMES = {
  testjig: {
    file: 'index',
    values: `defineConfig dependsOn fixture inject inputs lock mark only order param parametrize ref retry runsAfter scope skip
      skipIf suite test timeout todo useFixtures uses where xfail`,
    types: `Cache Capture Config Decorator FixtureRequest Fixtures GetFixture MockCall Mocked Mocks MonkeyPatch Outcome
      Outer Param Ref Register Scope TestInfo Uses WithParam WorkerInfo`,
  },
  'testjig/core': {
    file: 'core',
    values: 'compile openRun openSession',
    types: 'AttemptInfo Entry Group Report Run RunnerTest Session',
  },
};

it('has these entry points, and one command', () => {
  const { exports, bin } = require('testjig/package.json');
  assert.deepEqual(
    Object.keys(exports).sort(),
    words('. ./core ./jest ./jest-preset ./mocha ./package.json ./register ./vitest'),
  );
  assert.deepEqual(Object.keys(bin), ['testjig']);
});

for (const [entry, { file, values, types }] of Object.entries(NAMES)) {
  it(`${entry} exports these names, and a stand-in for each type`, async () => {
    const all = words(`${values} ${types}`);
    const required = require(entry);
    assert.deepEqual(Object.keys(required).sort(), all);
    assert.deepEqual(
      all.filter((name) => required[name] !== undefined),
      words(values),
    );
    const imported = await import(entry);
    assert.deepEqual(
      all.filter((name) => !(name in imported) || imported[name] !== required[name]),
      [],
    );

    const declarations = readFileSync(join(packageRoot, `dist/entry/${file}.d.ts`), 'utf8');
    const declared = [...declarations.matchAll(/^export (?:(?:type )?\{(.*?)\}|(?:declare )?\w+ (\w+))/gm)].flatMap(
      ([, list, name]) => name ?? list.split(',').map((one) => one.trim().split(' ').at(-1)),
    );
    assert.deepEqual(declared.sort(), all);
  });
}

it('has these built-ins', () => {
  assert.deepEqual(
    BUILTINS.map(({ name }) => name).sort(),
    words('cache capture mock monkeypatch options t tmpPath worker'),
  );
});

it('has these flags', () => {
  assert.deepEqual(
    Object.keys(COMMAND_FLAGS).sort(),
    words(`-h -k -m -n -q -s -v -x --collect-only --durations --ff --fixture-timeout --fixtures --graph --help --inspect
      --inspect-brk --isolate --lf --maxfail --no-isolate --reporter --retries --setup-plan --setup-show --shard --shuffle
      --changed --watch --keep --save-timings --timeout --timings --timeline --version -u --update-snapshots --test-update-snapshots`),
  );
});

it('has these keys in the config, and in an option', () => {
  const keysOffered = (config) => {
    try {
      return checkConfig(config, import.meta.filename);
    } catch ({ message }) {
      return words(/The keys are:? (.*?)\.?$/.exec(message)[1].replaceAll(/[,"]/g, ''));
    }
  };
  assert.deepEqual(
    keysOffered({ zzzzzzzz: 1 }),
    words('files fixtures generateTests ids isolate marks options patchable plugins setup timeout tsconfig unwatched'),
  );
  assert.deepEqual(keysOffered({ options: { a: { zzzzzzzz: 1 } } }), words('choices default env help required type'));
});
