import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, Socket } from 'node:net';
import { join } from 'node:path';
import { it } from 'node:test';
import { realSocket } from '../../dist/platform/real-net.js';
import { project } from '../support/project.mjs';

it('connects and writes while the methods of Socket are mocked', async (t) => {
  const address = join(project(t).dir, 'socket');
  const server = createServer().listen(address);
  t.after(() => server.close());
  for (const name of ['connect', '_write']) t.mock.method(Socket.prototype, name, () => assert.fail(name));
  realSocket().connect(address).end('hello');
  const [socket] = await once(server, 'connection');
  assert.equal(String(await once(socket, 'data')), 'hello');
});
