// Vitest compiles this one file itself, so `vitest` is the copy that is running, and `import()` is that of the tests.
// @ts-expect-error: an optional peer dependency
import * as vitest from 'vitest';
import { testRunnerFor } from '../runners/vitest/runner.js';

export default testRunnerFor(vitest, (file) => import(/* @vite-ignore */ file));
