import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runScript } from '../support/script.mjs';

it('connects and writes while the methods of Socket are mocked', async (t) => {
  const { trace, output } = await runScript(
    t,
    `const { realSocket } = platform('real-net');
    const { createServer, Socket } = require('node:net');
    const server = createServer((socket) => socket.on('data', (text) => (log(text), process.exit()))).listen('socket');
    for (const name of ['connect', 'write', '_write']) Socket.prototype[name] = () => (log('mocked'), process.exit());
    realSocket().connect('socket').end('hello');`,
  );
  assert.deepEqual(trace, ['hello'], output);
});
