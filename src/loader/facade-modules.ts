// Which imports get a facade, and the ES module that is one. It runs wherever the hooks for `import` do.
import { fileURLToPath, pathToFileURL } from 'node:url';
import { FACADES, type PackageLists } from '../model/patchable';
import { isInPackage } from '../platform/files';
import { lazy } from '../platform/lazy';
import { cached } from './cache';
import { isOwnFile, isProjectFile } from './files';
import { isPath } from './find-file';
import { AS_FACADE, AS_REQUIRED, facades } from './import-hooks';
import type { ExportNames } from './package-exports';
import type { Origin } from './package-patches';
import { matchPattern, splitSpecifier } from './packages';

const reader = lazy(() => require('./package-exports') as typeof import('./package-exports'));

/** Ends the query of a facade's URL, before the specifier. */
const MARK = '&facade=';
const RUNTIME = `globalThis[Symbol.for('${FACADES}')]`;

let isOpen = false;
let listed: Record<string, string> = {};

export function useLists(lists: PackageLists): void {
  isOpen = lists.isOpen;
  listed = Object.fromEntries(lists.listed.map((pattern) => [pattern, pattern]));
  facades.steps = { urlOf, sourceOf, around };
}

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;

/** By the name in the import, or by that of the folder to which an alias has led. */
export function isListed(specifier: string, folder: string): boolean {
  const installedAs = PACKAGE_FOLDER.exec(folder)?.[1]?.replace('\\', '/') ?? '';
  return [specifier, splitSpecifier(specifier).name, installedAs].some((name) => matchPattern(listed, name));
}

export const mayHaveFacade = (specifier: string, importer: string): boolean =>
  !isPath(specifier) && !specifier.startsWith('file:') && isProjectFile(importer);

/** `undefined` when the file that the specifier has led to gets no facade. */
export function originOf(specifier: string, file: string): Origin | undefined {
  const folder = isInPackage(file) && !isOwnFile(file) && /\.[cm]?js$/.test(file) && PACKAGE_FOLDER.exec(file)?.[0];
  if (!folder || splitSpecifier(specifier).name === 'testjig') return undefined;
  return isOpen || isListed(specifier, folder) ? { specifier, folder } : undefined;
}

/** The URL of the facade for an import that has been resolved to `url`. */
function urlOf(specifier: string, parentURL: string | undefined, url: string): string | undefined {
  if (!parentURL?.startsWith('file:') || !url.startsWith('file:')) return undefined;
  if (!mayHaveFacade(specifier, fileURLToPath(parentURL)) || !originOf(specifier, fileURLToPath(url))) return undefined;
  const mark = MARK + encodeURIComponent(specifier);
  if (url.includes(AS_REQUIRED)) return url + mark;
  // Another hook has marked it for itself, or Node is about to report what is wrong with it.
  return url.includes('?') || !namesOf(fileURLToPath(url)) ? undefined : `${url}${AS_FACADE}${mark}`;
}

function originAt(url: string): Origin | undefined {
  const [, specifier] = url.split(MARK);
  if (specifier === undefined) return undefined;
  return { specifier: decodeURIComponent(specifier), folder: PACKAGE_FOLDER.exec(fileURLToPath(url))![0] };
}

/** Puts the facade around the code that requires the module at `url`, if it has one. */
function around(url: string, code: string): string {
  const origin = originAt(url);
  return origin ? `${RUNTIME}.required(${JSON.stringify(origin)}, ${code})` : code;
}

/** Each name that can be patched is a variable of the facade. The others pass through. */
function sourceOf(url: string): string | undefined {
  const origin = originAt(url);
  if (!origin || url.includes(AS_REQUIRED)) return undefined;
  const file = fileURLToPath(url);
  const { isCommonJs, fixed, changing } = namesOf(file)!;
  const real = JSON.stringify(pathToFileURL(file).href);
  const names = fixed.map((name) => JSON.stringify(name));
  return [
    `import * as real from ${real}; import * as facade from ${JSON.stringify(url)}; export * from ${real};`,
    changing.includes('default') ? `export { default } from ${real};` : '',
    ...names.map((name, index) => `let $${index} = real[${name}]; export { $${index} as ${name} };`),
    `${RUNTIME}?.imported(${JSON.stringify({ ...origin, isCommonJs })}, real, facade, new Map([`,
    ...names.map((name, index) => `[${name}, (value) => { $${index} = value; }],`),
    `]));\n//# sourceURL=testjig:facade`,
  ].join('\n');
}

const known = new Map<string, ExportNames | null>();

function namesOf(file: string): ExportNames | null {
  if (!known.has(file)) {
    const { value } = cached(`exports of ${file}`, '', () => JSON.stringify(reader().exportNamesOf(file) ?? null));
    known.set(file, JSON.parse(value) as ExportNames | null);
  }
  return known.get(file)!;
}
