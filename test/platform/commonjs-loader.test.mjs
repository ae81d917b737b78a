import assert from 'node:assert/strict';
import { Module, createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { project } from '../support/project.mjs';

const { hookLoading, hookResolving, missingFileOf, runAsModule, LOAD_BY_REQUIRE } = createRequire(import.meta.url)(
  '../../dist/platform/commonjs-loader.js',
);

/** A `require` in a new folder. The hooks that the test adds go when it ends. */
function requireIn(t, files) {
  t.mock.method(Module, '_resolveFilename');
  t.mock.method(Module._extensions, '.js');
  t.mock.method(Module.prototype, '_compile');
  const { dir } = project(t, { 'package.json': '{ "imports": { "#gone": "./gone.js" } }', ...files });
  return { dir, require: createRequire(join(dir, 'main.js')) };
}

const exporting = (word) => (module, file) => runAsModule(module, `module.exports = '${word}'`, file, 'commonjs');
const none = () => undefined;

describe("Node's CommonJS loader", () => {
  it('lets a hook resolve for require and require.resolve, and tells it the importer', (t) => {
    const { dir, require } = requireIn(t, { 'real.js': 'module.exports = 1' });
    const importers = [];
    hookResolving((specifier, importer, next) => {
      importers.push(importer && basename(importer));
      return next(specifier.replace('alias', 'real'));
    });
    assert.equal(require.resolve('./alias'), join(dir, 'real.js'));
    assert.equal(require('./alias'), 1);
    require.resolve('./alias', { paths: [dir] });
    assert.deepEqual(importers, ['main.js', 'main.js', undefined]);
  });

  it("names the missing file that a package.json's imports lead to", (t) => {
    const { dir, require } = requireIn(t);
    assert.throws(
      () => require('#gone'),
      (error) => missingFileOf(error) === join(dir, 'gone.js'),
    );
  });

  it('hands an unknown extension to the hook, and leaves the rest to Node', (t) => {
    const { require } = requireIn(t, { 'a.unknown': '', 'b.js': `module.exports = 'node'` });
    hookLoading((file) => (file.endsWith('.unknown') ? exporting('hook') : undefined), none);
    assert.deepEqual([require('./a.unknown'), require('./b.js')], ['hook', 'node']);
  });

  it('lets the hook overrule what Node has read, but not a string that is run by hand', (t) => {
    const { dir, require } = requireIn(t, { 'a.js': '// overrule' });
    hookLoading(none, (_, code) => (code.includes('overrule') ? exporting('overrule') : undefined));
    assert.equal(require('./a.js'), 'overrule');
    const byHand = new Module(join(dir, 'a.js'));
    byHand._compile(`module.exports = 'by hand' // overrule`, byHand.id);
    assert.equal(byHand.exports, 'by hand');
  });

  it('runs the file of a stand-in', (t) => {
    const { dir, require } = requireIn(t, { 'a.js': 'module.exports = typeof require.cache' });
    const module = new Module(join(dir, 'a.js'));
    new Function('require', 'module', '__filename', LOAD_BY_REQUIRE)(require, module, module.id);
    assert.equal(module.exports, 'object');
  });
});
