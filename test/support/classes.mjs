// Declares classes at run time, for suites that come from data or from a generator.
import { compileFunction } from 'node:vm';
import { recordOf } from '../../dist/declare/registry.js';

/**
 * Each of `methods` is `{ name, asks, decorators, body }`. `body` is called with the object of fixtures, and its `this`.
 * `file` is the test file that the class counts as a part of.
 */
export function declareClass(name, { base = Object, decorators = [], methods = [], file }) {
  const declared = { [name]: class extends base {} }[name];
  for (const method of methods) {
    const keys = `{ ${method.asks.join(', ')} }`;
    const source = `return { ${method.name}(${keys}) { return body.call(this, ${keys}); } };`;
    Object.assign(declared.prototype, compileFunction(source, ['body'])(method.body));
    for (const decorate of method.decorators.toReversed()) decorate(declared.prototype, method.name, {});
  }
  for (const decorate of decorators.toReversed()) decorate(declared);
  if (file && recordOf(declared)) recordOf(declared).file = file;
  return declared;
}
