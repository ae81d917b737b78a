// A package manager, or `npm link`, may give one process two copies of testjig. Each would have a registry of its own.
import { dirname, join } from 'node:path';
import { UsageError } from '../model/errors';
import { textOf } from '../platform/files';

const FIRST = Symbol.for('testjig.firstCopy');
const own = dirname(dirname(__dirname));

/** Makes this copy the one that serves the process, unless another does. Gives the folder of the one that does. */
export function claimProcess(): string {
  return ((globalThis as { [FIRST]?: string })[FIRST] ??= own);
}

/** For an entry point: what the first copy exports there, if this is a later one. */
export function exportsOfFirstCopy(entry: string): object | undefined {
  const first = claimProcess();
  if (first === own) return undefined;
  const [theirs, ours] = [first, own].map(
    (folder) => (JSON.parse(textOf(join(folder, 'package.json')) ?? '{}') as { version?: string }).version,
  );
  if (theirs === ours) return require(join(first, 'dist/entry', `${entry}.js`)) as object;
  throw new UsageError(`Two versions of testjig meet in one process:\n  ${theirs} at ${first}\n  ${ours} at ${own}`, {
    remedy: 'Install one version. A package of fixtures should list testjig in its peerDependencies.',
  });
}
