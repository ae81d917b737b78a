#!/usr/bin/env node
// The command: `testjig`.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { installLoader } from '../loader/install';

const command = commandOfProject() ?? __filename;
if (command === __filename) {
  installLoader();
  // Only now, so that it comes from cached bytecode. Code under test that reads `process.argv` must not find our flags.
  (require('../cli/main') as typeof import('../cli/main')).main(process.argv.splice(2));
} else require(command);

/** Test files import the project's copy of testjig, and a command that was installed globally would not see their suites. */
function commandOfProject(): string | undefined {
  try {
    const manifest = createRequire(join(process.cwd(), 'package.json')).resolve('testjig/package.json');
    return join(dirname(manifest), 'dist/entry/cli.js');
  } catch {
    return undefined;
  }
}
