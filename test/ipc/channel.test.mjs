import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { describe, it } from 'node:test';
import { Channel, Disconnected } from '../../dist/ipc/channel.js';
import { frameReader, MAX_MESSAGE_BYTES, toFrame } from '../../dist/ipc/frames.js';
import { makeSocketFolder } from '../../dist/ipc/socket-folder.js';
import { listen } from '../../dist/ipc/sockets.js';

const SECRET = 'the-secret-of-this-run';

/** A server of our own that answers `methods`. Gives a function that connects to it. */
function serve(t, methods) {
  const folder = makeSocketFolder();
  const address = folder.addressOf('test');
  const server = listen({ address, secret: SECRET }, (socket) => new Channel(socket, methods));
  t.after(() => {
    server.close();
    folder.remove();
  });
  return (secret = SECRET) => {
    const socket = connect(address);
    socket.write(secret);
    return socket;
  };
}

describe('frames', () => {
  it('are read however the stream is cut', () => {
    const bytes = Buffer.concat([...toFrame({ n: 1 }), ...toFrame('two')]);
    for (const size of [1, 3, bytes.length]) {
      const read = frameReader();
      const messages = [];
      for (let at = 0; at < bytes.length; at += size) messages.push(...read(bytes.subarray(at, at + size)));
      assert.deepEqual(messages, [{ n: 1 }, 'two']);
    }
  });

  it('are not written above the limit', () => {
    assert.equal(MAX_MESSAGE_BYTES, 512 * 2 ** 20);
    assert.throws(() => toFrame(Buffer.alloc(2 ** 21), 2 ** 20), /A message of 3 MB is above the limit of 1 MB/);
  });
});

describe('a channel', () => {
  it('answers calls, each when it is ready', async (t) => {
    let release;
    const connect = serve(t, {
      slow: () => new Promise((resolve) => (release = resolve)),
      free: (word) => release(word),
    });
    const channel = new Channel(connect(), {});
    const slow = channel.call('slow');
    channel.tell('free', 'now');
    assert.equal(await slow, 'now');
  });

  it('carries a large message', async (t) => {
    const channel = new Channel(serve(t, { size: (bytes) => bytes.length })(), {});
    assert.equal(await channel.call('size', Buffer.alloc(20e6)), 20e6);
  });

  it('rejects with what the other side threw', async (t) => {
    const channel = new Channel(serve(t, { fail: () => Promise.reject(new RangeError('too far')) })(), {});
    await assert.rejects(channel.call('fail'), { name: 'RangeError', message: 'too far' });
  });

  it('rejects what is awaited, and what is called later, once it has closed', async (t) => {
    const channel = new Channel(serve(t, { never: () => new Promise(() => {}) })(), {});
    const awaited = assert.rejects(channel.call('never'), Disconnected);
    await channel.close();
    await awaited;
    await assert.rejects(channel.call('never'), Disconnected);
  });

  const refused = [
    ['is not a message', Buffer.from([0, 0, 0, 2, 1, 2]), /is malformed/],
    ['announces too much', Buffer.from([255, 255, 255, 255]), /4096 MB is above the limit of 512 MB/],
    ['is of no known kind', Buffer.concat(toFrame(null)), /neither a known call/],
    ['calls what is not offered', Buffer.concat(toFrame({ type: 'call', method: 'toString' })), /neither a known call/],
  ];
  for (const [what, bytes, reason] of refused) {
    it(`says why it refuses what ${what}, and goes on serving others`, async (t) => {
      const connect = serve(t, { ping: () => 'pong' });
      const other = new Channel(connect(), {});
      const socket = connect();
      socket.write(bytes);
      await assert.rejects(new Channel(socket, {}).call('ping'), reason);
      assert.equal(await other.call('ping'), 'pong');
    });
  }

  it('is closed on whoever lacks the secret', async (t) => {
    const calls = [];
    const socket = serve(t, { ping: () => calls.push('ping') })('x'.repeat(SECRET.length));
    await once(socket, 'connect');
    await assert.rejects(new Channel(socket, {}).call('ping'), Disconnected);
    assert.deepEqual(calls, []);
  });
});

describe('the folder of sockets', { skip: process.platform === 'win32' }, () => {
  it('is new for each run, for this user alone, and removed', () => {
    const folders = [makeSocketFolder(), makeSocketFolder()];
    const paths = folders.map((folder) => dirname(folder.addressOf('run')));
    assert.notEqual(paths[0], paths[1]);
    assert.equal(statSync(paths[0]).mode & 0o777, 0o700);
    for (const folder of folders) folder.remove();
    assert.deepEqual(paths.map(existsSync), [false, false]);
  });

  it('avoids a temporary directory whose path is too long for a socket', (t) => {
    const before = tmpdir();
    t.after(() => (process.env.TMPDIR = before));
    process.env.TMPDIR = `/tmp/${'long'.repeat(30)}`;
    const folder = makeSocketFolder();
    folder.remove();
    assert.match(folder.addressOf('run'), /^\/tmp\/testjig-\w+\/run$/);
  });
});
