// Jest's `transform`.
import { createHash } from 'node:crypto';
import { isLibraryFile } from '../../model/stack';
import { compileForRunner } from '../../runners/compile';

interface Options {
  readonly supportsStaticESM: boolean;
  readonly instrument: boolean;
  readonly configString: string;
}

export function process(source: string, file: string, { supportsStaticESM }: Options): { code: string; map?: object } {
  // Jest sends us our own files when testjig is a link.
  if (isLibraryFile(file)) return { code: source };
  const { code, map } = compileForRunner(source, file, supportsStaticESM ? 'module' : 'commonjs', true);
  // Coverage would pass over a map that is text.
  return { code, map: JSON.parse(map) as object };
}

/** By the output, which our own cache has at hand: it changes with a tsconfig too, and Jest's own key would not. */
export function getCacheKey(source: string, file: string, options: Options): string {
  const parts = [file, process(source, file, options), options.instrument, options.configString];
  return createHash('sha1').update(JSON.stringify(parts)).digest('hex');
}
