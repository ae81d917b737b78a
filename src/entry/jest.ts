// The preset: `jest --preset testjig`. Each export is the Jest option of its name.
import { join } from 'node:path';

const part = (name: string): string => join(__dirname, 'jest', `${name}.js`);

/** Starts the host of the session fixtures for each run. */
export const runner: string = part('runner');
/** Adds the suites of each test file to jest-circus. */
export const testRunner: string = part('test-runner');
/** Resolves `./a.js` to a.ts, and a tsconfig's `paths`. */
export const resolver: string = part('resolver');
/** Compiles with swc. */
export const transform: Record<string, string> = { '\\.[cm]?[jt]sx?$': part('transformer') };
