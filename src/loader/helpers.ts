// The functions that are appended to a compiled file that calls them. They are declarations, so they are hoisted.
// Reports leave out the frames of functions whose names start with `_ts_`.
import { EXPLAIN } from '../model/assertion';
import { COPY, EXPORTS, FACADES } from '../model/patchable';

const HELPERS = {
  _ts_keep: `(kept, index, value) {
  return (kept[index] = value);
}`,

  _ts_assert: `(callee, json, kept, ...args) {
  if (!args[0]) globalThis[globalThis.Symbol.for('${EXPLAIN}')]?.(callee, json, kept, args, _ts_assert);
  return args;
}`,

  _ts_metadata: `(key, value) {
  const { Reflect } = globalThis;
  return (typeof Reflect.metadata === 'function' && Reflect.metadata(key, value)) || (() => {});
}`,

  _ts_class: `(value) {
  return typeof value === 'function' ? value : globalThis.Object;
}`,

  // For a type whose declaration was not found. An object with its name is taken for an enum.
  _ts_type: `(value) {
  const { Object, Number, String } = globalThis;
  if (typeof value === 'function') return value;
  const entries = Object.entries(Object(value) === value ? value : {});
  const values = entries.filter(([key, name]) => typeof name !== 'string' || value[name] !== +key).map(([, member]) => member);
  const areAll = (type) => values.length > 0 && values.every((member) => typeof member === type);
  return areAll('string') ? String : areAll('number') ? Number : Object;
}`,

  // swc's `import * as os` copies the values, and a patch of node:os would miss that importer. This copy is live.
  _ts_namespace: `(from) {
  const { Object, Symbol } = globalThis;
  if (from?.__esModule || from?.[Symbol.toStringTag] === 'Module') return from;
  const copy = { __proto__: null };
  for (const key of Object(from) === from ? Object.getOwnPropertyNames(from) : []) {
    const set = (value) => Object.defineProperty(copy, key, { value, writable: true });
    const { enumerable } = Object.getOwnPropertyDescriptor(from, key);
    if (key !== 'default') Object.defineProperty(copy, key, { get: () => from[key], set, enumerable, configurable: true });
  }
  const get = globalThis[Symbol.for('${FACADES}')]?.defaultOf(from);
  if (get) Object.defineProperty(copy, 'default', { get, enumerable: true, configurable: true });
  else copy.default = from;
  return Object.defineProperty(copy, Symbol.for('${COPY}'), { value: Object(from) });
}`,

  // As swc's, but it follows a patch of a patchable package's default export.
  _ts_interop: `(from) {
  if (from?.__esModule) return from;
  const get = globalThis[globalThis.Symbol.for('${FACADES}')]?.defaultOf(from);
  return get ? { get default() { return get(); } } : { default: from };
}`,

  // Without esModuleInterop, an import is the exports. Where tsc would find no `default`, that is the exports too.
  _ts_default: `(from) {
  const { Object, Proxy, Symbol } = globalThis;
  if (Object(from) !== from) return { default: from };
  if (from.__esModule || 'default' in from) return from;
  const whole = globalThis[Symbol.for('${FACADES}')]?.defaultOf(from) ?? (() => from);
  return new Proxy(from, { get: (_, key) => (key === 'default' ? whole() : from[key]) });
}`,

  _ts_export: `(exports, name, { get }) {
  _ts_exports(exports, globalThis.Object.defineProperty({}, name, { get, enumerable: true }));
}`,

  // As after tsc, an export is undefined until its declaration has run, and can be assigned or redefined.
  // Redefining a property makes V8 slow to read the object, until a for-in meets that as a prototype.
  // All files share the first one's copy of the inner function, so that V8 compiles it once.
  _ts_exports: `(exports, all) {
  _ts_exports.loaded = (globalThis[globalThis.Symbol.for('${EXPORTS}')] ??= function _ts_define(exports, all, order) {
    const { Object, Symbol } = globalThis;
    const finishers = [...order.filter((name) => Object.hasOwn(all, name)), ...Object.keys(all).filter((name) => !order.includes(name))].map((name) => {
      const { get: read } = Object.getOwnPropertyDescriptor(all, name);
      const early = () => { try { return read(); } catch {} };
      const set = (value) => define(Object.is(value, early()) ? read : () => value);
      const define = (get) => Object.defineProperty(exports, name, { get, set, enumerable: true, configurable: true });
      define(early);
      return () => {
        const { get, configurable } = Object.getOwnPropertyDescriptor(exports, name) ?? {};
        if (get === early && configurable) define(read);
      };
    });
    Object.defineProperty(exports, Symbol.for('${EXPORTS}'), { value: true, configurable: true });
    return () => {
      for (const finish of finishers) finish();
      for (const _ in Object.create(exports)) break;
    };
  })(exports, all, _ts_order());
}`,
};

export type Helper = keyof typeof HELPERS;

export const helperCode = (names: Iterable<Helper>): string =>
  [...names].map((name) => `function ${name}${HELPERS[name]}\n`).join('');
