type Exports = Record<string, unknown>;

/** Names the `Symbol.for` key of `globalThis` under which compiled CommonJS finds `defineExports`. */
export const DEFINE_EXPORTS = 'testjig.defineExports';

/**
 * Defines exports as tsc has them: one is undefined until its declaration has run, and can be assigned or redefined.
 * It is given what swc gives its own helper: an object of getters, or one name and its descriptor. The module calls
 * the result when it has run.
 *
 * Its text is part of code that runs without the loader, so it uses nothing from outside.
 */
export function defineExports(
  mark: string,
  order: readonly string[],
  exports: Exports,
  given: Exports | string,
  single?: PropertyDescriptor,
): () => void {
  const { Object, Symbol } = globalThis;
  const names = single
    ? [given as string]
    : new globalThis.Set([...order.filter((name) => Object.hasOwn(given as Exports, name)), ...Object.keys(given)]);
  const finishers = [...names].map((name) => {
    const read = (single ?? Object.getOwnPropertyDescriptor(given, name))!.get!;
    const early = (): unknown => {
      try {
        return read();
      } catch {
        return undefined;
      }
    };
    const set = (value: unknown): void => define(Object.is(value, early()) ? read : () => value);
    const define = (get: () => unknown): void =>
      void Object.defineProperty(exports, name, { get, set, enumerable: true, configurable: true });
    define(early);
    return () => {
      const { get, configurable } = Object.getOwnPropertyDescriptor(exports, name) ?? {};
      if (get === early && configurable) define(read);
    };
  });
  Object.defineProperty(exports, Symbol.for(mark), { value: true, configurable: true });
  return () => {
    for (const finish of finishers) finish();
    // Redefining a property makes V8 slow to read the object, until a for-in meets that as a prototype.
    for (const _ in Object.create(exports)) break;
  };
}
