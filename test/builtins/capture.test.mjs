import assert from 'node:assert/strict';
import { Console } from 'node:console';
import { stdout } from 'node:process';
import { it } from 'node:test';
import { IMPORT_OPEN, open, use } from '../support/builtin.mjs';
import { project } from '../support/project.mjs';

it('gives what was written since the last read', (t) => {
  const capture = use(t, 'capture');
  console.log('a %d', 1);
  stdout.write('62', 'hex');
  console.warn('c');
  assert.deepEqual(capture.read(), { out: 'a 1\nb', err: 'c\n' });
  assert.deepEqual(capture.read(), { out: '', err: '' });
});

it('joins a character that was written in two parts', (t) => {
  const capture = use(t, 'capture');
  for (const byte of Buffer.from('é')) process.stdout.write(Uint8Array.of(byte));
  assert.equal(capture.read().out, 'é');
});

it('gives output to the narrowest capture, and passes on what that leaves unread', () => {
  const original = Object.getOwnPropertyDescriptor(process, 'stdout');
  const [narrow, wide] = [open('capture'), open('capture', { scope: 'module' })];
  console.log('read');
  const read = narrow.value.read().out;
  console.log('unread');
  narrow.close();
  console.log('later');
  const passedOn = wide.value.read().out;
  wide.close();
  assert.deepEqual([read, passedOn], ['read\n', 'unread\nlater\n']);
  assert.deepEqual(Object.getOwnPropertyDescriptor(process, 'stdout'), original);
  assert.throws(wide.value.read, /This capture has been torn down/);
});

it('captures a console that does not write to its streams', (t) => {
  class Buffered extends Console {
    log() {}
  }
  const [monkeypatch, buffered] = [open('monkeypatch'), new Buffered(process.stdout)];
  monkeypatch.value.set(globalThis, 'console', buffered);
  const capture = open('capture');
  console.log('seen');
  const { out } = capture.value.read();
  capture.close();
  const after = console;
  monkeypatch.close();
  assert.deepEqual([out, after === buffered], ['seen\n', true]);
});

for (const [how, flags] of Object.entries({ directly: [], 'under node --test': ['--test'] })) {
  it(`leaves the report whole in a file run ${how}`, async (t) => {
    const box = project(t, {
      'a.test.mjs': `${IMPORT_OPEN}
        import assert from 'node:assert/strict';
        import { it } from 'node:test';
        let capture, held;
        it('opens', () => { capture = open('capture', { scope: 'module' }); held = process.stdout; });
        it('writes', async () => { console.log('swallowed'); await new Promise((done) => setTimeout(done, 100)); });
        it('reads', () => assert.deepEqual(capture.value.read(), { out: 'swallowed\\n', err: '' }));
        it('closes', () => { console.error('unread'); capture.close(); held.write('late\\n'); });`,
    });
    const { results, output } = await box.run([...flags, '--test-reporter=tap', 'a.test.mjs']);
    assert.deepEqual(results, ['pass opens', 'pass writes', 'pass reads', 'pass closes']);
    assert.deepEqual(
      ['swallowed', 'unread', 'late'].map((text) => output.includes(text)),
      [false, true, true],
    );
  });
}

const ACROSS_TESTS = `import assert from 'node:assert/strict';
  import { fixture, scope, suite, test } from 'testjig';
  @suite class Wide {
    @fixture @scope('class') output({ capture }) { return capture; }
    @test first({ output }) { console.log('swallowed' + 1); }
    @test second({ output }) { console.log(2); assert.equal(output.read().out, 'swallowed' + '1\\n2\\n'); }
  }
  @suite class After {
    @test fails({ capture }) { console.log('un' + 'read'); assert.fail(); }
  }`;

for (const flags of [[], ['-s']]) {
  it(`works across tests under ${['testjig', ...flags].join(' ')}, and leaves the command's own capture whole`, async (t) => {
    const box = project(t, { 'a.test.ts': ACROSS_TESTS });
    const { results, output } = await box.run([
      'node_modules/testjig/dist/entry/cli.js',
      '--reporter',
      'tap',
      ...flags,
    ]);
    assert.deepEqual(results, ['pass first', 'pass second', 'fail fails']);
    assert.deepEqual(
      ['swallowed1', 'unread'].map((text) => output.includes(text)),
      [false, true],
    );
  });
}
