import { dirname } from 'node:path';
import { UsageError } from '../model/errors';

/**
 * The file of the runner that has loaded us. Asking for it by name could give another copy or none, since testjig is
 * often a link to a folder outside the project.
 */
export function fileOfRunner(pattern: RegExp, remedy: string): string {
  const file = Object.keys(require.cache).find((path) => pattern.test(path.replaceAll('\\', '/')));
  if (file) return file;
  throw new UsageError('This part of testjig was loaded without its runner.', { remedy });
}

/** The default export of one of the packages that the running Jest is made of. */
export function jestModule<T>(name: string): T {
  const inside = fileOfRunner(/\/jest-(config|runner)\/build\/\w+\.js$/, 'Run: jest --preset testjig');
  const exports = require(require.resolve(name, { paths: [dirname(inside)] })) as { default?: T };
  return exports.default ?? (exports as T);
}
