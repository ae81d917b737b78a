// Tells node:assert's own `assert`, `ok` and `strict` from a mock that has taken their place. They are two functions or
// three, by the version of Node, and taking them at start-up would load the module in every process. So they are known
// by their source, which a proxy or a bound function does not show.
const { toString } = Function.prototype;

export function isRealAssert(value: unknown): boolean {
  return typeof value === 'function' && /^function (assert|ok|strict)\([^]*\binnerOk\(\1,/.test(toString.call(value));
}
