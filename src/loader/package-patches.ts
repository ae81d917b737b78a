// The patches of packages, and the facades that show them. One package may have several: for `import` and for
// `require`, which may be two builds, and for each of its subpaths.
import { types } from 'node:util';
import type { ExportVariable } from '../model/patchable';
import { entryOf } from '../model/values';

export type Exports = Record<string, unknown>;

/** Assigns each variable of an ES module that is a facade. */
export type Variables = ReadonlyMap<string, (value: unknown) => void>;

export interface Origin {
  /** As the project's file has written it. */
  readonly specifier: string;
  /** The package's. */
  readonly folder: string;
  readonly isCommonJs?: boolean;
}

interface Facade {
  readonly origin: Origin;
  readonly variables: Map<string, ExportVariable>;
  keys(): Iterable<string>;
  has(key: string): boolean;
  /** The package's own value. */
  original(key: string): unknown;
  /** Brings what importers see up to date with the patches. */
  update(key: string): void;
}

interface Patch {
  readonly facade: Facade;
  readonly key: string;
  readonly value: unknown;
}

const isObject = (value: unknown): value is Exports => Object(value) === value;

export class PackagePatches {
  #patches: Patch[] = [];
  readonly #facades: Facade[] = [];
  /** By what a user may hand to `monkeypatch`. */
  readonly #byTarget = new WeakMap<object, Facade>();
  /** What `require` gives project code, by the package's own exports. */
  readonly #given = new WeakMap<object, Exports>();

  /** A facade that was made while a config loaded may turn out not to be wanted. */
  constructor(readonly isListed: (origin: Origin) => boolean) {}

  variableOf(target: object, key: string): ExportVariable | undefined {
    const facade = this.#byTarget.get(target);
    return facade?.has(key) && this.isListed(facade.origin) ? this.#variable(facade, key) : undefined;
  }

  /** Those that hold a value. One of them is behind a project file's re-export. */
  variablesOf(value: unknown): ExportVariable[] {
    return this.#facades
      .filter(({ origin }) => this.isListed(origin))
      .flatMap((facade) => [...facade.keys()].map((key) => this.#variable(facade, key)))
      .filter((variable) => {
        try {
          return Object.is(variable.get(), value);
        } catch {
          return false; // A getter of the package's may need what is not installed.
        }
      });
  }

  /** Reads the default import of plain CommonJS, which is all its exports unless that is patched. */
  defaultOf(exports: object): (() => unknown) | undefined {
    const facade = this.#byTarget.get(exports);
    return facade && (() => this.#valueOf(facade, 'default'));
  }

  /** What `require` gives project code: the exports themselves, unless they cannot be changed. */
  required(origin: Origin, exports: unknown): unknown {
    if (!isObject(exports)) return exports;
    const known = this.#given.get(exports);
    if (known) return known;

    const isNamespace = types.isModuleNamespaceObject(exports);
    const isModule = isNamespace || Boolean(Object.getOwnPropertyDescriptor(exports, '__esModule'));
    const canChange = (key: string): boolean => {
      const { writable, configurable } = Object.getOwnPropertyDescriptor(exports, key) ?? {};
      return !isNamespace && Boolean(writable || configurable);
    };
    const needsCopy = isModule && typeof exports === 'object' && !Object.keys(exports).every(canChange);
    const replaced = new Map<string, PropertyDescriptor>();
    const isWhole = (key: string): boolean => key === 'default' && !isModule;
    const facade: Facade = {
      origin,
      variables: new Map(),
      keys: () => new Set([...Object.keys(exports), 'default'].filter(facade.has)),
      has: (key) => isWhole(key) || (Object.hasOwn(exports, key) && (needsCopy || canChange(key))),
      original(key) {
        const descriptor = replaced.get(key);
        if (descriptor) return descriptor.get ? descriptor.get.call(exports) : descriptor.value;
        return isWhole(key) && !Object.hasOwn(exports, key) ? exports : exports[key];
      },
      // In place where that is possible, since it is what a patch of any other object does.
      update: (key) => {
        if (!canChange(key)) return;
        const patch = this.#patchOf(facade, key);
        if (patch) {
          entryOf(replaced, key, () => Object.getOwnPropertyDescriptor(exports, key)!);
          Object.defineProperty(exports, key, { value: patch.value, writable: true });
        } else if (replaced.has(key)) {
          Object.defineProperty(exports, key, replaced.get(key)!);
          replaced.delete(key);
        }
      },
    };
    const given = needsCopy ? liveCopy(exports, (key) => this.#valueOf(facade, key)) : exports;
    this.#given.set(exports, given);
    this.#add(facade, given);
    this.#byTarget.set(exports, facade);
    return given;
  }

  /** Called by an ES module that is a facade, once the package has run. */
  imported(origin: Origin, real: Exports, namespace: Exports, variables: Variables): void {
    const whole = origin.isCommonJs ? this.required(origin, real.default) : undefined;
    // Node has copied the names from the exports, perhaps while one was patched.
    const source = isObject(whole) ? this.#byTarget.get(whole) : undefined;
    const facade: Facade = {
      origin,
      variables: new Map(),
      keys: () => variables.keys(),
      has: (key) => variables.has(key),
      original: (key) => (!source ? real[key] : key === 'default' ? whole : source.original(key)),
      update: (key) => variables.get(key)!(this.#valueOf(facade, key)),
    };
    if (source) facade.update('default');
    this.#add(facade, namespace);
  }

  #add(facade: Facade, target: object): void {
    this.#facades.push(facade);
    this.#byTarget.set(target, facade);
    for (const { key } of this.#patches) if (facade.has(key)) facade.update(key);
  }

  #patchOf(facade: Facade, key: string): Patch | undefined {
    return this.#patches.find((patch) => patch.key === key && isSameExport(patch.facade, facade, key));
  }

  #valueOf(facade: Facade, key: string): unknown {
    const patch = this.#patchOf(facade, key);
    return patch ? patch.value : facade.original(key);
  }

  #variable(facade: Facade, key: string): ExportVariable {
    return entryOf(facade.variables, key, () => ({
      get: () => this.#valueOf(facade, key),
      set: (value) => {
        const earlier = this.#patchOf(facade, key);
        this.#patches = this.#patches.filter((patch) => patch !== earlier);
        const sharing = this.#facades.filter((other) => other.has(key) && isSameExport(facade, other, key));
        if (!Object.is(value, facade.original(key))) this.#patches.push({ facade, key, value });
        for (const other of sharing) other.update(key);
      },
    }));
  }
}

/** Two builds behind one specifier have the same exports, and so have two subpaths that give the very same thing. */
function isSameExport(a: Facade, b: Facade, key: string): boolean {
  if (a === b) return true;
  if (a.origin.folder !== b.origin.folder) return false;
  const [first, second] = [a.original(key), b.original(key)];
  if (a.origin.specifier !== b.origin.specifier) return isObject(first) && first === second;
  // To `import`, the default export of compiled CommonJS is all its exports.
  return typeof first === typeof second && (key !== 'default' || isCompiled(first) === isCompiled(second));
}

const isCompiled = (value: unknown): boolean => isObject(value) && Object.hasOwn(value, '__esModule');

function liveCopy(exports: Exports, read: (key: string) => unknown): Exports {
  // What the package adds later shows through the prototype.
  const copy = Object.create(types.isModuleNamespaceObject(exports) ? null : exports) as Exports;
  for (const key of Reflect.ownKeys(exports)) {
    const descriptor = Object.getOwnPropertyDescriptor(exports, key)!;
    const { enumerable } = descriptor;
    if (typeof key === 'symbol' || key === '__esModule') Object.defineProperty(copy, key, descriptor);
    else {
      const set = (value: unknown): unknown => (exports[key] = value);
      Object.defineProperty(copy, key, { get: () => read(key), set, enumerable, configurable: true });
    }
  }
  return copy;
}
