// Local sockets that only the processes of one run can use: a connection begins with the run's secret.
import { connect, createServer, type Server, type Socket } from 'node:net';

/** The server does not keep the process alive. Nothing that comes before the right secret is parsed. */
export function listen(address: string, secret: string, accept: (socket: Socket) => void): Server {
  const expected = Buffer.from(secret);
  const server = createServer((socket) => {
    socket.on('error', () => socket.destroy()).unref();
    socket.on('readable', function check() {
      const given = socket.read(expected.length) as Buffer | null;
      if (given === null) return;
      socket.off('readable', check);
      const { timingSafeEqual } = require('node:crypto') as typeof import('node:crypto');
      if (given.length === expected.length && timingSafeEqual(given, expected)) accept(socket);
      else socket.destroy();
    });
  });
  return server.listen({ path: address, exclusive: true }).unref();
}

export function dial(address: string, secret: string): Socket {
  const socket = connect(address);
  socket.write(secret);
  return socket;
}
