// Node has no event for a write to `process.env`, and a proxy in its place could not be cloned or sent to a thread. So
// it is replaced by an ordinary object with an accessor for each variable, whose prototype is a proxy that catches new
// ones. Nothing catches a `delete`: that is noticed at the next use of the environment.
import { inspect } from 'node:util';

/** Tells of each write to `process.env`, and who `currentWriter` says made it. */
export class EnvWrites {
  readonly #real = process.env;
  readonly #front: NodeJS.ProcessEnv;
  #current: NodeJS.ProcessEnv;
  /** The names that have an accessor, and whether the variable is set. */
  readonly #mirrored = new Map<string, boolean>();
  readonly #deleted = new Set<string>();
  #lastUser: unknown;

  constructor(
    private readonly currentWriter: () => unknown,
    private readonly onWrite: (writer: unknown, name: string) => void,
  ) {
    const traps: ProxyHandler<object> = {
      get: (_, name) => (name === inspect.custom ? () => ({ ...this.#front }) : Reflect.get(this.#catchUp(), name)),
      has: (_, name) => name in this.#catchUp(),
      set: (_, name, value, receiver) => {
        if (receiver !== this.#front || typeof name === 'symbol') return Reflect.set({}, name, value, receiver);
        this.#write(name, value, currentWriter());
        return true;
      },
    };
    this.#current = this.#front = Object.create(new Proxy({}, traps));
    const get = (): NodeJS.ProcessEnv => {
      this.#catchUp();
      this.#lastUser = currentWriter();
      return this.#current;
    };
    const set = (replacement: NodeJS.ProcessEnv): void => void (this.#current = replacement);
    Object.defineProperty(process, 'env', { get, set });
  }

  /** The environment, where a write is not told of. Somebody may have replaced `process.env`. */
  get untold(): NodeJS.ProcessEnv {
    const real = this.#catchUp();
    return this.#current === this.#front ? real : this.#current;
  }

  /** While this is on, a variable that was deleted earlier has a hidden accessor, so that a second `delete` shows. */
  noticeRepeatedDeletes(on: boolean): void {
    this.#catchUp();
    for (const name of this.#deleted) {
      if (name in this.#real) continue;
      if (on) this.#mirror(name, false);
      else this.#unmirror(name);
    }
  }

  #write(name: string, value: unknown, writer: unknown): void {
    this.#real[name] = value as string;
    this.#mirror(name, true);
    this.onWrite(writer, name);
  }

  #mirror(name: string, enumerable: boolean): void {
    const get = (): unknown => this.#real[name];
    const set = (value: unknown): void => this.#write(name, value, this.currentWriter());
    if (Reflect.defineProperty(this.#front, name, { get, set, enumerable, configurable: true }))
      this.#mirrored.set(name, enumerable);
  }

  #unmirror(name: string): void {
    if (Reflect.deleteProperty(this.#front, name)) this.#mirrored.delete(name);
  }

  /** Passes on a `delete` or a `defineProperty`, and takes up what went past, as `process.loadEnvFile` does. */
  #catchUp(): NodeJS.ProcessEnv {
    for (const name of this.#mirrored.keys()) {
      if (Object.hasOwn(this.#front, name)) continue;
      this.#mirrored.delete(name);
      this.#deleted.add(name);
      delete this.#real[name];
      this.onWrite(this.#lastUser, name);
    }
    for (const name of Object.keys(this.#front)) {
      const own = Object.getOwnPropertyDescriptor(this.#front, name)!;
      if (own.writable !== undefined) this.#write(name, own.value, this.#lastUser);
    }
    const names = new Set(Object.getOwnPropertyNames(this.#real));
    for (const name of names) if (!this.#mirrored.get(name)) this.#mirror(name, true);
    for (const [name, isSet] of this.#mirrored) if (isSet && !names.has(name)) this.#unmirror(name);
    return this.#real;
  }
}
