// The first module in a test file's sandbox. It keeps the test's doings with Jest's modules away from testjig's own.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

declare const jest: { doMock(file: string, factory: () => unknown): void; requireActual(file: string): unknown };

// `jest.resetModules()` would give the next importer a second registry. What a factory returns outlives it.
const root = join(__dirname, '../..');
for (const name of readdirSync(root, { recursive: true, encoding: 'utf8' })) {
  if (!name.endsWith('.js')) continue;
  let exports: unknown;
  jest.doMock(join(root, name), () => (exports ??= jest.requireActual(join(root, name))));
}

// Now, before `jest.mock('node:fs')` can reach them.
require('../../builtins/tmp-path');
require('../../builtins/cache');

export const { TestFile } = require('../../runners/jest/sandbox') as typeof import('../../runners/jest/sandbox');
