import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import os from 'node:os';
import { describe, it } from 'node:test';
import promises, * as promisesNamespace from 'node:timers/promises';
import { open, use } from '../support/builtin.mjs';

class Line {
  #speed = 1;
  get speed() {
    return this.#speed;
  }
  set speed(value) {
    this.#speed = value;
  }
  dial(number) {
    return `real ${this.send(number)}`;
  }
  send(text) {
    return text;
  }
}
const names = (mock) => mock.calls.map(({ name }) => name);

describe('functions and members', () => {
  it("gives node:test's mock functions", (t) => {
    const add = use(t, 'mock').fn((a, b) => a + b);
    add.mock.mockImplementationOnce(() => 0);
    assert.deepEqual([add(1, 2), add(1, 2), add.mock.callCount(), add.mock.calls[1].result], [0, 3, 2, 3]);
  });

  it('lists the calls of all mocks in the order in which they began', (t) => {
    const mock = use(t, 'mock');
    const line = new Line();
    mock.method(line, 'send');
    mock.method(line, 'dial');
    assert.equal(line.dial(5), 'real 5');
    mock.fn(function hangUp() {})();
    mock.fn()('x');
    assert.deepEqual(mock.calls, [
      { name: 'dial', arguments: [5] },
      { name: 'send', arguments: [5] },
      { name: 'hangUp', arguments: [] },
      { name: 'fn', arguments: ['x'] },
    ]);
  });

  it("drops a mock's calls from the list when they are reset", (t) => {
    const mock = use(t, 'mock');
    const [kept, reset] = [mock.fn(function kept() {}), mock.fn(function reset() {})];
    kept();
    reset();
    reset.mock.resetCalls();
    assert.deepEqual([names(mock), reset.mock.callCount()], [['kept'], 0]);
  });

  it('spies on a class', (t) => {
    const mock = use(t, 'mock');
    const lib = { Line };
    mock.method(lib, 'Line');
    const line = new lib.Line('a');
    assert.deepEqual([line instanceof Line, line.speed, mock.calls], [true, 1, [{ name: 'Line', arguments: ['a'] }]]);
  });

  it('mocks a getter and a setter apart', () => {
    const line = new Line();
    const [narrow, wide] = [open('mock'), open('mock')];
    narrow.value.getter(line, 'speed', () => 9);
    wide.value.method(line, 'speed', { setter: true });
    line.speed = 2;
    assert.equal(line.speed, 9);
    narrow.close();
    assert.deepEqual([line.speed, wide.value.calls], [2, [{ name: 'speed', arguments: [2] }]]);
    wide.close();
    assert.deepEqual(Reflect.ownKeys(line), []);
  });

  it('restores early on request, or when its times are used up', (t) => {
    const mock = use(t, 'mock');
    const line = new Line();
    mock.method(line, 'dial', () => 'fake').mock.restore();
    mock.method(line, 'send', () => 'fake', { times: 1 });
    assert.deepEqual([line.dial(1), line.dial(1), Reflect.ownKeys(line)], ['real fake', 'real 1', []]);
  });

  it('calls through to the real method once the patch beneath a spy is undone', (t) => {
    const line = new Line();
    const narrow = open('monkeypatch');
    narrow.value.set(Line.prototype, 'send', () => 'fake');
    use(t, 'mock').method(line, 'send');
    assert.equal(line.send('real'), 'fake');
    narrow.close();
    assert.equal(line.send('real'), 'real');
  });

  it('says why a member cannot be mocked', (t) => {
    const mock = use(t, 'mock');
    assert.throws(
      () => mock.method(new Line(), 'sned'),
      /no such method\.\n.*mock\.test\.mjs:\d+\nDid you mean 'send'/,
    );
    assert.throws(() => mock.method(new Line(), 'speed'), /it is not a method[^]*Use mock\.getter/);
    assert.throws(() => mock.getter({ a: 1 }, 'a'), /it is not a getter[^]*Use monkeypatch\.set/);
    assert.throws(() => mock.method(Object.freeze({ a() {} }), 'a'), /the object is frozen/);
  });

  it('refuses to mock after teardown', () => {
    const { value: mock, close } = open('mock');
    close();
    for (const late of [() => mock.fn(), () => mock.method(new Line(), 'send'), () => mock.timers.enable()]) {
      assert.throws(late, /This mock has been torn down/);
    }
  });
});

describe('mock.object', () => {
  it('has a mock for each method, inherited ones too, and runs no constructor', (t) => {
    class Mailer extends EventEmitter {
      constructor() {
        super();
        assert.fail('constructed');
      }
      get host() {
        return assert.fail('read');
      }
      send() {
        assert.fail('sent');
      }
      [Symbol.iterator]() {
        assert.fail('iterated');
      }
    }
    const mock = use(t, 'mock');
    const mailer = mock.object(Mailer);
    mailer.send.mock.mockImplementation(() => 'sent');
    assert.deepEqual([mailer.on('x'), mailer.send(), mailer[Symbol.iterator]()], [undefined, 'sent', undefined]);
    assert.deepEqual(names(mock), ['on', 'send', 'Symbol(Symbol.iterator)']);
    assert.deepEqual([mailer instanceof Mailer, mailer.sned, String(mailer)], [true, undefined, '[object Object]']);
  });

  it('refuses what is not a class', (t) => {
    assert.throws(() => use(t, 'mock').object(new Line()), /mock\.object needs a class, and was given Line/);
  });
});

describe('mock.timers', () => {
  const timers = () => [setTimeout, Date, promises.setTimeout, promisesNamespace.setTimeout, promises.scheduler.wait];
  const real = timers();

  it('fakes the timers until reset or teardown', () => {
    const { value: mock, close } = open('mock');
    let fired = false;
    mock.timers.enable({ now: 1000 });
    setTimeout(() => (fired = true), 50);
    mock.timers.tick(50);
    assert.deepEqual([fired, Date.now()], [true, 1050]);
    assert.throws(() => mock.timers.enable(), /already enabled/);
    mock.timers.reset();
    assert.deepEqual(timers(), real);
    mock.timers.enable({ apis: ['Date'], now: 5 });
    assert.deepEqual([Date.now(), setTimeout], [5, real[0]]);
    close();
    assert.deepEqual(timers(), real);
  });

  it("gives a test its own clock over a wider fixture's", () => {
    const [wide, narrow] = [open('mock'), open('mock')];
    wide.value.timers.enable({ now: 1 });
    narrow.value.timers.enable({ now: 2 });
    const during = Date.now();
    narrow.close();
    const after = Date.now();
    wide.close();
    assert.deepEqual([during, after, timers()], [2, 1, real]);
  });

  it('leaves no fake behind when the first to enable is the first to end', () => {
    const [narrow, wide, monkeypatch] = [open('mock'), open('mock'), open('monkeypatch')];
    narrow.value.timers.enable({ now: 1 });
    wide.value.timers.enable({ now: 2 });
    monkeypatch.value.set(os, 'hostname', () => 'fake');
    monkeypatch.close();
    narrow.close();
    const during = new Date().getTime();
    wide.close();
    assert.deepEqual([during, timers()], [2, real]);
  });
});
