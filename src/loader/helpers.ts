// The functions that are appended to a compiled file that calls them. They are declarations, so they are hoisted.
// Reports leave out the frames of functions whose names start with `_ts_`.
import { COPY, FACADES } from '../model/patchable';
import { EXPLAIN } from './explain';

const HELPERS = {
  _ts_keep: `(kept, index, value) {
  return (kept[index] = value);
}`,

  _ts_assert: `(callee, index, values, ...args) {
  if (!args[0]) globalThis[globalThis.Symbol.for('${EXPLAIN}')]?.(callee, { table: _ts_assertions(), index, values, args, above: _ts_assert });
  return args;
}`,

  _ts_unbound: `(callee) {
  return callee;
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
  _ts_namespace: `(from, inherits) {
  const { Object, Proxy, Symbol } = globalThis;
  if (from?.__esModule || from?.[Symbol.toStringTag] === 'Module') return from;
  const copy = { __proto__: inherits ? new Proxy({ __proto__: null }, { get: (_, key) => from?.[key] }) : null };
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
};

export type Helper = keyof typeof HELPERS;

export const helperCode = (names: Iterable<Helper>): string =>
  [...names].map((name) => `function ${name}${HELPERS[name]}\n`).join('');
