// Local sockets that only the processes of one run can use: a connection begins with the run's secret.
import { createServer, type Server, type Socket } from 'node:net';
import { realSocket } from '../platform/real-net';
import { Channel, type Methods } from './channel';
import type { Access } from './run-environment';

/** The server does not keep the process alive. Nothing that comes before the right secret is parsed. */
export function listen({ address, secret }: Access, accept: (socket: Socket) => void): Server {
  const expected = Buffer.from(secret);
  const server = createServer((socket) => {
    socket.on('error', () => socket.destroy()).unref();
    socket.on('readable', function check() {
      const given = socket.read(expected.length) as Buffer | null;
      if (given === null) return;
      socket.off('readable', check);
      if (isSameSecret(given, expected)) accept(socket);
      else socket.destroy();
    });
  });
  return server.listen({ path: address, exclusive: true }).unref();
}

/** Takes the same time wherever they differ. Loading node:crypto for that would hold up every run's first question. */
function isSameSecret(given: Buffer, expected: Buffer): boolean {
  return given.length === expected.length && given.reduce((bits, byte, at) => bits | (byte ^ expected[at]!), 0) === 0;
}

export function dial<Theirs extends Methods<Theirs>>({ address, secret }: Access, ours: object): Channel<Theirs> {
  const socket = realSocket().connect(address);
  socket.write(secret);
  return new Channel(socket, ours);
}
