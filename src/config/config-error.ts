import { readFileSync } from 'node:fs';
import { didYouMean } from '../model/closest';
import { UsageError } from '../model/errors';
import type { Location } from '../model/location';

/** A place in a config: its file, and the keys that lead there, such as `options`, `browser`, `default`. */
export interface ConfigPath {
  readonly file: string;
  readonly keys: readonly string[];
}

export function configError(problem: string, path: ConfigPath, remedy?: string): UsageError {
  return new UsageError(problem, { at: locate(path), remedy });
}

/** Follows the keys through the source, as far as they are spelled out there. */
function locate({ file, keys }: ConfigPath): Location {
  const source = readFileSync(file, 'utf8');
  const after = (start: number, pattern: RegExp) => start + Math.max(0, source.slice(start).search(pattern));
  let offset = after(0, /defineConfig\s*\(|export\s+default\s*\{|module\.exports/);
  for (const key of keys) {
    offset = after(offset, new RegExp(`(?<![\\w$.])${key.replace(/[^\w]/g, '\\$&')}['"]?\\s*[:(,}]`));
  }
  const lines = source.slice(0, offset).split('\n');
  return { file, line: lines.length, column: lines.at(-1)!.length + 1 };
}

export function undeclaredOption(name: string, declared: readonly string[]): UsageError {
  const error = new UsageError(`The option "${name}" was read, and the config does not declare it.`, {
    remedy: declared.length
      ? didYouMean(name, declared, `It declares ${declared.join(', ')}.`)
      : `Declare it in testjig.config.ts: defineConfig({ options: { ${name}: { default: … } } })`,
  });
  // Only the stack can say who read it.
  Error.captureStackTrace(error, undeclaredOption);
  return error;
}
