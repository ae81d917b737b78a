import assert from 'node:assert/strict';
import { mkdirSync, rmdirSync } from 'node:fs';
import os, * as osNamespace from 'node:os';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { open, use } from '../support/builtin.mjs';
import { project } from '../support/project.mjs';

describe('set and delete', () => {
  it('runs no getter or setter, and brings both back', () => {
    const accessor = { get: () => assert.fail('read'), set: () => assert.fail('written') };
    const clock = Object.defineProperty({}, 'now', { ...accessor, configurable: true });
    const { value: monkeypatch, close } = open('monkeypatch');
    monkeypatch.set(clock, 'now', 5);
    assert.equal(clock.now, 5);
    close();
    assert.deepEqual(Object.getOwnPropertyDescriptor(clock, 'now'), {
      ...accessor,
      configurable: true,
      enumerable: false,
    });
  });

  it('keeps a patched method out of the keys, and leaves no own property behind', () => {
    const map = new Map();
    const { value: monkeypatch, close } = open('monkeypatch');
    monkeypatch.set(map, 'get', () => 'fake');
    assert.deepEqual([map.get(), Object.keys(map)], ['fake', []]);
    close();
    assert.deepEqual(Reflect.ownKeys(map), []);
  });

  it("brings back an array's length and the elements that a shorter one cut off", () => {
    const list = ['a', 'b', 'c'];
    const { value: monkeypatch, close } = open('monkeypatch');
    monkeypatch.set(list, 'length', 1);
    monkeypatch.set(list, 5, 'f');
    assert.equal(list.join(), 'a,,,,,f');
    close();
    assert.deepEqual(list, ['a', 'b', 'c']);
  });

  it('assigns through an accessor that cannot be redefined', () => {
    const { value: monkeypatch, close } = open('monkeypatch');
    const before = process.exitCode;
    monkeypatch.set(process, 'exitCode', 7);
    const during = process.exitCode;
    close();
    assert.deepEqual([during, process.exitCode], [7, before]);
  });

  it('removes a property that was absent when deleted, and was added later', () => {
    const settings = {};
    const { value: monkeypatch, close } = open('monkeypatch');
    monkeypatch.delete(settings, 'debug');
    settings.debug = true;
    close();
    assert.deepEqual(settings, {});
  });

  const refusals = {
    'a frozen object': [(it) => it.set(Object.freeze({ a: 1 }), 'a', 2), /'a' cannot be patched: the object is frozen/],
    'a new key of a sealed object': [(it) => it.set(Object.seal({ a: 1 }), 'b', 2), /the object is sealed/],
    'a deletion for good': [(it) => it.delete(Object.preventExtensions({ a: 1 }), 'a'), /deleted: .* not extensible/],
    'a constant': [(it) => it.set(Math, 'PI', 3), /the property is not configurable/],
    'deleting what is inherited': [(it) => it.delete(new Map(), 'get'), /'get' is inherited/],
    'a path in place of a module': [(it) => it.set('./mail.ts', 'send', 1), /needs an object or a module/],
    'a function in place of its name': [(it) => it.set(Math, Math.abs, 1), /needs the name of a property/],
    'an unknown export': [(it) => it.set(osNamespace, 'hostnam', 1), /no export named "hostnam"/],
    'a variable named with =': [(it) => it.env('A=B', 'c'), /cannot be the name of an environment variable/],
    'null as the value of a variable': [(it) => it.env('A', null), /A cannot hold null/],
    'a missing directory': [(it) => it.chdir('no/such/place'), /cannot enter 'no\/such\/place': ENOENT/],
  };
  for (const [name, [call, message]] of Object.entries(refusals)) {
    it(`refuses ${name}, pointing at the call`, (t) => {
      const monkeypatch = use(t, 'monkeypatch');
      assert.throws(() => call(monkeypatch), { name: 'UsageError', message });
      assert.throws(() => call(monkeypatch), /\n {2}at .*monkeypatch\.test\.mjs:\d+\n/);
    });
  }

  it('undoes the rest, and names each patch that a later freeze made permanent', () => {
    const [first, frozen] = [{ a: 1 }, { b: 1, c: 1 }];
    const { value: monkeypatch, close } = open('monkeypatch');
    for (const [target, key] of [
      [first, 'a'],
      [frozen, 'b'],
      [frozen, 'c'],
    ])
      monkeypatch.set(target, key, 2);
    Object.freeze(frozen);
    assert.throws(close, /'c' cannot be undone: the object is frozen now[^]*'b' cannot be undone/);
    assert.deepEqual(first, { a: 1 });
  });
});

describe('modules', () => {
  it('patches a node: module for every kind of import, whichever one it is given', () => {
    const real = os.hostname;
    const [narrow, wide] = [open('monkeypatch'), open('monkeypatch')];
    narrow.value.set(os, 'hostname', 'narrow');
    assert.equal(osNamespace.hostname, 'narrow');
    wide.value.set(osNamespace, 'hostname', 'wide');
    narrow.close();
    assert.deepEqual([os.hostname, osNamespace.hostname], ['wide', 'wide']);
    wide.close();
    assert.deepEqual([os.hostname, osNamespace.hostname], [real, real]);
  });

  for (const type of ['module', 'commonjs']) {
    it(`treats an export and its renamed re-export as one thing (${type})`, async (t) => {
      const box = project(t, {
        'package.json': JSON.stringify({ type }),
        'lib.ts': `export function rate() { return 'real'; } export const quote = () => rate();`,
        'index.ts': `export { rate as price } from './lib.ts';`,
        'main.ts': `import * as lib from './lib.ts'; import * as index from './index.ts';
          import { open } from './node_modules/testjig/test/support/builtin.mjs';
          const [narrow, wide] = [open('monkeypatch'), open('mock')];
          narrow.value.set(lib, 'rate', () => 'narrow');
          wide.value.method(index, 'price');
          const seen = [lib.quote()];
          try { narrow.value.delete(lib, 'rate'); } catch (error) { seen.push(error.message.split('\\n')[0]); }
          narrow.close();
          seen.push(lib.quote(), wide.value.calls.length);
          wide.close();
          console.log([...seen, 'mock' in lib.rate || Boolean(lib.rate.mock)].join(' | '));`,
      });
      const { output } = await box.run(['--no-warnings', '--require', 'testjig/register', 'main.ts']);
      assert.equal(output, "narrow | The export 'rate' cannot be deleted. | real | 2 | false\n");
    });
  }
});

describe('the process', () => {
  it('sets and removes variables, also through set and delete', (t) => {
    use(t, 'monkeypatch').env('JIG_OLD', 'old');
    const { value: monkeypatch, close } = open('monkeypatch');
    monkeypatch.env('JIG_NEW', '');
    monkeypatch.set(process.env, 'JIG_OLD', undefined);
    assert.deepEqual([process.env.JIG_NEW, 'JIG_OLD' in process.env], ['', false]);
    monkeypatch.delete(process.env, 'JIG_NEW');
    assert.equal('JIG_NEW' in process.env, false);
    close();
    assert.deepEqual(['JIG_NEW' in process.env, process.env.JIG_OLD], [false, 'old']);
  });

  it("stays in a wide fixture's directory when the narrow one that it came from is gone", (t) => {
    const home = process.cwd();
    const { dir } = project(t, { 'wide/file': '' });
    mkdirSync(join(dir, 'narrow'));
    const [narrow, wide] = [open('monkeypatch'), open('monkeypatch')];
    narrow.value.chdir(join(dir, 'narrow'));
    wide.value.chdir('../wide');
    rmdirSync(join(dir, 'narrow'));
    narrow.close();
    assert.equal(process.cwd(), join(dir, 'wide'));
    wide.close();
    assert.equal(process.cwd(), home);
  });
});

describe('lifetime', () => {
  it('can be used again after undo', (t) => {
    const settings = { a: 1 };
    const { set, undo } = use(t, 'monkeypatch');
    set(settings, 'a', 2);
    undo();
    assert.equal(settings.a, 1);
    set(settings, 'a', 3);
    assert.equal(settings.a, 3);
  });

  it("ends a context's patches with it, or with the fixture when it is never disposed of", () => {
    const settings = { a: 1, b: 1 };
    const { value: monkeypatch, close } = open('monkeypatch');
    const [disposed, forgotten] = [monkeypatch.context(), monkeypatch.context()];
    disposed.set(settings, 'a', 2);
    forgotten.set(settings, 'b', 2);
    disposed[Symbol.dispose]();
    assert.deepEqual(settings, { a: 1, b: 2 });
    assert.throws(() => disposed.set(settings, 'a', 3), /This monkeypatch\.context\(\) has been torn down/);
    close();
    assert.deepEqual(settings, { a: 1, b: 1 });
  });

  it('refuses to patch after teardown', () => {
    const settings = {};
    const { value: monkeypatch, close } = open('monkeypatch');
    const inner = monkeypatch.context();
    close();
    for (const late of [monkeypatch, inner]) assert.throws(() => late.set(settings, 'a', 1), /has been torn down/);
    assert.deepEqual(settings, {});
  });
});
