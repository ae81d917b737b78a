import { join } from 'node:path';
import { vitestPlugin } from '../runners/vitest/plugin';

/**
 * The plugin that runs suites under Vitest.
 *
 * @example
 * import testjig from 'testjig/vitest';
 * export default defineConfig({ plugins: [testjig()] });
 */
export default function testjig(): { readonly name: string } {
  return vitestPlugin(join(__dirname, 'vitest-runner.mjs'));
}
