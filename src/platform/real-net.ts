import { Socket } from 'node:net';

// Taken at import. To keep tests off the network, people and libraries replace these on the prototype.
const METHODS = ['connect', 'write', '_write', '_writev', 'end', 'destroy'] as const;
const real = Object.fromEntries(METHODS.map((name) => [name, Socket.prototype[name]]));
const RealSocket = Socket;

/** A socket that no mock of node:net reaches. */
export function realSocket(options?: ConstructorParameters<typeof Socket>[0]): Socket {
  return Object.assign(new RealSocket(options), real);
}
