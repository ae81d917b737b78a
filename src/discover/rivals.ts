// What can make an import lead to another module, while the importer and the old module stay as they are.
import { basename, dirname, extname, join } from 'node:path';
import { OTHERS, SOURCES } from '../loader/find-file';
import { nearestPackage, textOf } from '../platform/files';

/** In the order in which the loader tries them. */
const ENDINGS = [...SOURCES.added, ...OTHERS.added].filter(Boolean);

/** The files that would be found before a module: `db.ts` before `db.js`, and both before `db/index.ts`. */
export function rivalsOf(module: string): string[] {
  const [folder, ending] = [dirname(module), extname(module)];
  const name = basename(module, ending);
  const beside = ENDINGS.slice(0, Math.max(0, ENDINGS.indexOf(ending))).map((other) => join(folder, name + other));
  return name === 'index' ? [...beside, ...ENDINGS.map((other) => folder + other)] : beside;
}

/** A folder's package.json, if imports may go by it: that of a linked package, or the project's own with such a map. */
export function importMapOf(folder: string, root: string): string | undefined {
  const manifest = nearestPackage(folder);
  if (!manifest || manifest !== nearestPackage(root)) return manifest;
  return /"(im|ex)ports"\s*:/.test(textOf(manifest) ?? '') ? manifest : undefined;
}
