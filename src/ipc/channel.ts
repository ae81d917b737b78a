import type { Socket } from 'node:net';
import { messageOf } from '../model/errors';
import { NativePromise } from '../platform/promises';
import { frameReader, toFrame } from './frames';
import { packThrown, unpackThrown, type Thrown } from './thrown';

/** What one side can be asked: each method takes one argument. */
export type Methods<Side> = { [Name in keyof Side]: (argument: never) => unknown };

type Envelope =
  | { readonly type: 'call'; readonly id?: number; readonly method: string; readonly argument: unknown }
  | { readonly type: 'result'; readonly id: number; readonly result: unknown }
  | { readonly type: 'error'; readonly id: number; readonly error: Thrown }
  | { readonly type: 'refusal'; readonly reason: string };

/** The other side is gone, or has refused a message. */
export class Disconnected extends Error {}

/** Calls in both directions over one socket. It keeps the process alive only while it awaits an answer. */
export class Channel<Theirs extends Methods<Theirs>> {
  /** Resolves when the socket has closed, whoever closed it. */
  readonly closed: Promise<void>;
  readonly #socket: Socket;
  readonly #ours: object;
  readonly #write: (chunk: Buffer) => void;
  readonly #awaited = new Map<number, { resolve(result: never): void; reject(error: unknown): void }>();
  #lastId = 0;
  #whyClosed: string | undefined;

  /** `write` is for a socket that only reads. */
  constructor(socket: Socket, ours: object, write?: (chunk: Buffer) => void) {
    this.#socket = socket;
    this.#ours = ours;
    this.#write = write ?? ((chunk) => socket.writable && socket.write(chunk));
    const read = frameReader();
    socket.on('data', (chunk: Buffer) => {
      if (this.#whyClosed !== undefined) return;
      try {
        for (const message of read(chunk)) this.#receive(message as Envelope | undefined);
      } catch (error) {
        this.#send({ type: 'refusal', reason: messageOf(error) });
        this.#whyClosed = messageOf(error);
        socket.destroySoon();
      }
    });
    socket.on('error', (error) => (this.#whyClosed ??= error.message));
    this.closed = new NativePromise((resolve) => {
      socket.on('close', () => {
        this.#whyClosed ??= 'The connection closed.';
        for (const { reject } of this.#awaited.values()) reject(new Disconnected(this.#whyClosed));
        this.#awaited.clear();
        resolve();
      });
    });
    socket.unref().resume();
  }

  call<Name extends keyof Theirs & string>(
    method: Name,
    argument: Parameters<Theirs[Name]>[0],
  ): Promise<Awaited<ReturnType<Theirs[Name]>>> {
    return new NativePromise((resolve, reject) => {
      if (this.#whyClosed !== undefined) throw new Disconnected(this.#whyClosed);
      const id = ++this.#lastId;
      this.#send({ type: 'call', id, method, argument });
      this.#awaited.set(id, { resolve, reject });
      this.#socket.ref();
    });
  }

  /** A call that nobody waits for. It is dropped when the other side is gone. */
  tell<Name extends keyof Theirs & string>(method: Name, argument: Parameters<Theirs[Name]>[0]): void {
    this.#send({ type: 'call', method, argument });
  }

  /** Until the other side closes, or the next answer comes. */
  keepAlive(): void {
    this.#socket.ref();
  }

  /** Closes once what was sent has been written. */
  close(): Promise<void> {
    this.#whyClosed ??= 'The connection closed.';
    this.#socket.ref().destroySoon();
    return this.closed;
  }

  #send(message: Envelope): void {
    for (const chunk of toFrame(message)) this.#write(chunk);
  }

  #receive(message: Envelope | undefined): void {
    if (message?.type === 'call' && Object.hasOwn(this.#ours, message.method)) {
      void this.#answer(message);
    } else if ((message?.type === 'result' || message?.type === 'error') && this.#awaited.has(message.id)) {
      const { resolve, reject } = this.#awaited.get(message.id)!;
      this.#awaited.delete(message.id);
      if (this.#awaited.size === 0) this.#socket.unref();
      if (message.type === 'result') resolve(message.result as never);
      else reject(unpackThrown(message.error));
    } else if (message?.type === 'refusal') {
      this.#whyClosed = message.reason;
    } else {
      throw new Error('A message between the processes of a run is neither a known call nor an awaited answer.');
    }
  }

  async #answer({ id, method, argument }: Envelope & { type: 'call' }): Promise<void> {
    try {
      const result: unknown = await Reflect.get(this.#ours, method)(argument);
      if (id !== undefined) this.#send({ type: 'result', id, result });
    } catch (error) {
      // Nobody would learn of it otherwise.
      if (id === undefined) throw error;
      this.#fail(id, error);
    }
  }

  #fail(id: number, error: unknown): void {
    try {
      this.#send({ type: 'error', id, error: packThrown(error) });
    } catch (tooLarge) {
      this.#send({ type: 'error', id, error: packThrown(tooLarge) });
    }
  }
}
