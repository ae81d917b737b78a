// `jest --preset testjig`
import { join } from 'node:path';

const part = (name: string): string => join(__dirname, 'jest', `${name}.js`);

/**
 * The options that run suites under Jest. `preset: 'testjig'` gives the same.
 *
 * @example
 * export default { ...testjig, testEnvironment: 'jsdom' };
 */
const testjig = {
  runner: part('runner'),
  testRunner: part('test-runner'),
  resolver: part('resolver'),
  transform: { '\\.[cm]?[jt]sx?$': part('transformer') },
};

export = testjig;
