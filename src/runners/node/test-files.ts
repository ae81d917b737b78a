import { sep } from 'node:path';
import { UsageError } from '../../model/errors';
import { shortPath } from '../../model/location';
import { asTestArgument } from '../../platform/test-arguments';
import { findTestFiles } from '../../discover/test-files';
import { configOf } from './config-files';

/** In the parent of `node --test`: replaces the paths that it was given with the test files that we find for them. */
export function handFilesToRunner(): string[] {
  const root = process.cwd();
  const paths = process.argv.slice(1);
  try {
    const files = findTestFiles(paths, { root, configOf });
    // Given no file, Node would search by its own rules.
    if (!files.length) throw noTestFiles(paths.join(', ') || root);
    process.argv.length = 1;
    for (const file of files) {
      const path = shortPath(file, root);
      // Node drops a leading `./`, and the test process would take the name for a flag.
      process.argv.push(asTestArgument(path.startsWith('-') ? file.replaceAll(sep, '/') : path));
    }
    return files;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    console.error(error.message);
    process.exit(1);
  }
}

function noTestFiles(where: string): UsageError {
  return new UsageError(`There is no test file in ${where}.`, {
    remedy: 'Name one like orders.test.ts, or list your own patterns as "files" in testjig.config.ts.',
  });
}
