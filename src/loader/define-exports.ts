type Exports = Record<string, unknown>;

/** Names the `Symbol.for` key of `globalThis` under which compiled CommonJS finds `defineExports`. */
export const DEFINE_EXPORTS = 'testjig.defineExports';

/** Takes the place of swc's `_export`, and so is no longer than that. Its `loaded` is the result of `defineExports`. */
export const DEFINE = '$ts_ex$';

/**
 * Defines exports as tsc has them: one is undefined until its declaration has run, and can be assigned or redefined.
 * It is given what swc gives its own helper: an object of getters, or one name and its descriptor.
 *
 * The module calls the result when it has run, and those among `values` then become plain values. It calls it again
 * when a patch has changed one of its variables.
 *
 * Its text is part of code that runs without the loader, so it uses nothing from outside.
 */
export function defineExports(
  mark: string,
  order: readonly string[],
  values: readonly string[],
  exports: Exports,
  given: Exports | string,
  single?: PropertyDescriptor,
): () => void {
  const { Object, Set, Symbol } = globalThis;
  const plain = new Set(values);
  const names = single
    ? [given as string]
    : new Set([...order.filter((name) => Object.hasOwn(given as Exports, name)), ...Object.keys(given)]);
  const updaters = [...names].map((name) => {
    const read = (single ?? Object.getOwnPropertyDescriptor(given, name))!.get!;
    const early = (): unknown => {
      try {
        return read();
      } catch {
        return undefined;
      }
    };
    const set = (value: unknown): void => {
      if (plain.has(name)) Object.defineProperty(exports, name, { value, writable: true });
      else define(Object.is(value, early()) ? read : () => value);
    };
    const define = (get: () => unknown): void =>
      void Object.defineProperty(exports, name, { get, set, enumerable: true, configurable: true });
    define(early);
    // The variable's value at the last update. No export is equal to this first one.
    let shown: unknown = early;
    return () => {
      const { get, value, writable, configurable } = Object.getOwnPropertyDescriptor(exports, name) ?? {};
      const isEarly = get === early && configurable;
      if (!plain.has(name)) return isEarly && define(read);
      // What someone else has put there stays.
      const isOurs = isEarly || (writable && Object.is(value, shown));
      shown = early();
      if (isOurs) set(shown);
    };
  });
  Object.defineProperty(exports, Symbol.for(mark), { value: true, configurable: true });
  return () => {
    for (const update of updaters) update();
    // Redefining a property makes V8 slow to read the object, until a for-in meets that as a prototype.
    for (const _ in Object.create(exports)) break;
  };
}
