import { importFile } from '../../platform/files';
import { isRunnerParent } from '../../platform/node-flags';
import { setImmediate } from '../../platform/timers';

/** With `--test-isolation=none` the runner itself imports all test files, so none of them is the entry. */
const isRunner = isRunnerParent();

/** The file that Node was started with. */
export function entryFile(): string | undefined {
  const [, main] = process.argv;
  if (isRunner || !main) return undefined;
  try {
    return require.resolve(main);
  } catch {
    // With `node -e`, the first argument is no file.
    return undefined;
  }
}

/**
 * Resolves when the entry file has run to its end, top-level `await` included, and says whether it got there. When it
 * did not, Node reports why.
 */
export async function whenLoaded(declaringFile?: string): Promise<boolean> {
  const file = entryFile() ?? (isRunner ? declaringFile : undefined);
  // A test may have emptied `require.cache`, and importing the file would then run it again.
  const { mainModule } = process;
  const required = file === undefined ? undefined : mainModule?.filename === file ? mainModule : require.cache[file];
  if (file === undefined || required) {
    await new Promise((next) => setImmediate(next));
    return required?.loaded ?? true;
  }
  // Importing a module that is under way gives the promise of that same evaluation.
  return importFile(file).then(
    () => true,
    () => false,
  );
}
