import assert from 'node:assert/strict';
import { it } from 'node:test';
import { checkConfig } from '../../dist/config/check-config.js';
import { mergePlugins } from '../../dist/config/plugins.js';

const merge = (config) => mergePlugins(checkConfig(config, import.meta.filename), import.meta.filename);

it('joins the lists with the plugins first, so that later fixtures win', () => {
  const layer = (name) => ({ fixtures: [class {}], marks: [name], patchable: [name], setup: () => name });
  const [a, b, own] = ['a', 'b', 'own'].map(layer);
  const { fixtures, marks, patchable, setups } = merge({ plugins: [a, b], ...own });
  assert.deepEqual(fixtures, [...a.fixtures, ...b.fixtures, ...own.fixtures]);
  for (const names of [marks, patchable, setups.map((setup) => setup())]) assert.deepEqual(names, ['a', 'b', 'own']);
});

it('limits the marks only when the config itself lists some', () => {
  assert.equal(merge({ plugins: [{ marks: ['db'] }] }).marks, undefined);
  assert.deepEqual(merge({ plugins: [{ marks: ['db'] }], marks: [] }).marks, ['db']);
});

it('takes the id of the last layer that gives one', () => {
  const below = (limit, id) => (value) => (value < limit ? id : undefined);
  const { ids } = merge({ plugins: [{ ids: below(3, 'first') }, { ids: below(2, 'second') }], ids: below(1, 'own') });
  assert.deepEqual(
    [0, 1, 2, 3].map((value) => ids(value, 'n')),
    ['own', 'second', 'first', undefined],
  );
});

it('awaits each generateTests in turn', async () => {
  const calls = [];
  const slow = async (test) => calls.push(await Promise.resolve(`plugin ${test}`));
  await merge({ plugins: [{ generateTests: slow }], generateTests: (test) => calls.push(test) }).generateTests('a');
  assert.deepEqual(calls, ['plugin a', 'a']);
});

it("lets the config replace a plugin's option, and refuses it in two plugins", () => {
  const plugin = { options: { port: { default: 1 }, host: {} } };
  assert.deepEqual(merge({ plugins: [plugin], options: { port: { default: 2 } } }).options, {
    port: { default: 2 },
    host: {},
  });
  assert.throws(() => merge({ plugins: [plugin, {}, plugin] }), /"port" .* plugins\[0\] and plugins\[2\]/);
});

for (const [plugin, message] of [
  [() => ({}), /plugins\[0\] must be an object[^]*Call it/],
  [undefined, /plugins\[0\] must be an object, and is undefined/],
  [{ isolate: true }, /has the key "isolate", which a plugin cannot have/],
  [{ plugins: [] }, /has the key "plugins"/],
  [{ fixture: [] }, /Did you mean "fixtures"/],
  [{ marks: 'db' }, /"plugins\.0\.marks" must be a list of names/],
  [{ options: { port: 1 } }, /The option "port" must be an object/],
]) {
  it(`refuses a plugin with ${message.source}`, () => assert.throws(() => merge({ plugins: [plugin] }), message));
}
