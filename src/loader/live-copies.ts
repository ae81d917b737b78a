import { COPY } from '../model/patchable';

const HELPER = '_interop_require_wildcard';

// It is hoisted, as the one that it replaces was.
const LIVE_HELPER = `function ${HELPER}(from) {
  const { Object, Symbol } = globalThis;
  if (from?.__esModule || from?.[Symbol.toStringTag] === 'Module') return from;
  const copy = { __proto__: null };
  for (const key of Object(from) === from ? Object.keys(from) : []) {
    const set = (value) => Object.defineProperty(copy, key, { value, writable: true });
    Object.defineProperty(copy, key, { get: () => from[key], set, enumerable: true, configurable: true });
  }
  copy.default = from;
  return Object.defineProperty(copy, Symbol.for('${COPY}'), { value: true });
}`;

/**
 * In CommonJS, swc's `import * as os` copies the module's values, and a patch of `node:os` would miss that importer.
 * This makes the copy read from the original, and marks it as a copy.
 */
export function withLiveCopies(code: string): string {
  const head = `\nfunction ${HELPER}(`;
  // swc's own is renamed, since Babel, which Jest's coverage parses with, refuses two of one name.
  return code.includes(head) ? `${code.replace(head, '\nfunction _unused_wildcard(')}${LIVE_HELPER}\n` : code;
}
