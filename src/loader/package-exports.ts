// The names that a package's file exports. An ES module must state its own before any code runs, and so must a facade.
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import type { ModuleItem, Pattern } from '@swc/core';
import { initSync, parse as lexCommonJs } from 'cjs-module-lexer';
import { entryOf } from '../model/values';
import { formatOf } from '../platform/files';
import { exportedName, importedName } from './declarations';
import { boundIdentifiers, declaredNames } from './declared-names';
import { readText } from './disk';
import { isPath } from './find-file';
import { installedPackage, manifestIn, splitSpecifier, targetsOf } from './packages';
import { bindingOf, parse, parserFor, walk, withoutBom, type Node } from './syntax';

export interface ExportNames {
  readonly isCommonJs: boolean;
  readonly fixed: readonly string[];
  /** The package assigns these after it has loaded, so a copy would go stale. */
  readonly changing: readonly string[];
}

/** For each name, whether it is changing. */
type Names = Map<string, boolean>;

interface Read {
  readonly isCommonJs: boolean;
  readonly names: Names;
}

type Reader = (specifier: string, how: 'import' | 'require') => Names;

/** `undefined` for a file that does not parse. */
export function exportNamesOf(entry: string): ExportNames | undefined {
  const files = new Map<string, Read | undefined>();
  const read = (file: string): Read | undefined =>
    entryOf(files, file, () => {
      files.set(file, { isCommonJs: false, names: new Map() }); // For a cycle.
      return readFile(file, (specifier, how) => {
        const found = resolve(specifier, file, how);
        return (found && read(found)?.names) || new Map();
      });
    });
  const { isCommonJs, names } = read(entry) ?? {};
  const those = (areChanging: boolean): string[] => [...names!.keys()].filter((key) => names!.get(key) === areChanging);
  return names && { isCommonJs: isCommonJs!, fixed: those(false), changing: those(true) };
}

function readFile(file: string, namesIn: Reader): Read | undefined {
  const text = readText(file);
  if (text === undefined) return undefined;
  const names = formatOf(file) === 'commonjs' ? ofCommonJs(withoutBom(text), namesIn) : undefined;
  if (names) return { isCommonJs: true, names };
  const body = parse(withoutBom(text), parserFor(file))?.program.body;
  return body && { isCommonJs: false, names: ofModule(body, namesIn) };
}

/** By the lexer that Node uses. It refuses an ES module, and Node then takes the file for one too. */
function ofCommonJs(text: string, namesIn: Reader): Names | undefined {
  initSync();
  let lexed: { exports: string[]; reexports: string[] };
  try {
    lexed = lexCommonJs(text);
  } catch {
    return /^\s*(import|export)\b/m.test(text) ? undefined : new Map([['default', false]]);
  }
  const others = lexed.reexports.flatMap((specifier) => [...namesIn(specifier, 'require').keys()]);
  return new Map(['default', ...lexed.exports, ...others].map((name) => [name, false]));
}

function ofModule(body: readonly ModuleItem[], namesIn: Reader): Names {
  const assigned = assignedInFunctions(body);
  const imports = new Map(
    body.flatMap((item) =>
      item.type === 'ImportDeclaration'
        ? item.specifiers.map((node) => [node.local.value, [item.source.value, importedName(node)]] as const)
        : [],
    ),
  );
  const changesIn = (specifier: string, name: string | undefined): boolean =>
    Boolean(name && name !== '*' && namesIn(specifier, 'import').get(name));
  const changes = (local: string): boolean =>
    imports.has(local) ? changesIn(...imports.get(local)!) : assigned.has(local);

  const starred = body
    .flatMap((item) => (item.type === 'ExportAllDeclaration' ? [...namesIn(item.source.value, 'import')] : []))
    .filter(([name]) => name !== 'default');
  const own = body.flatMap((item): [string, boolean][] => {
    if (item.type === 'ExportDeclaration') return declaredNames(item).map((name) => [name, changes(name)]);
    if (item.type.startsWith('ExportDefault')) return [['default', false]];
    if (item.type !== 'ExportNamedDeclaration') return [];
    return item.specifiers.map((node) => {
      const local = 'orig' in node ? node.orig.value : undefined;
      return [exportedName(node), item.source ? changesIn(item.source.value, local) : changes(local!)];
    });
  });
  return new Map([...starred, ...own]);
}

/** The top-level variables that a function assigns. The others have their last value once the module has run. */
function assignedInFunctions(body: readonly ModuleItem[]): Set<string> {
  const variables = body
    .map((item) => (item.type === 'ExportDeclaration' ? item.declaration : item))
    .flatMap((item) => (item.type === 'VariableDeclaration' && item.kind !== 'const' ? item.declarations : []))
    .flatMap(({ id }) => boundIdentifiers(id));
  if (!variables.length) return new Set();

  const assigned = new Set<string>();
  const note = (node: Node): void => {
    const target = node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' && node.argument;
    for (const identifier of target ? boundIdentifiers(target as Pattern) : []) assigned.add(bindingOf(identifier));
  };
  walk(body, (node) => {
    if (!/Function|Class|Method|[GS]etter/.test(node.type)) return true;
    walk(node, note);
    return false;
  });
  return new Set(variables.filter((identifier) => assigned.has(bindingOf(identifier))).map(({ value }) => value));
}

/** What is not found here has no variables in the facade, and passes through it. */
function resolve(specifier: string, importer: string, how: 'import' | 'require'): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  const { name, subpath } = splitSpecifier(specifier);
  const folder = how === 'import' && !isPath(specifier) && installedPackage(name, dirname(importer));
  const [target] = folder ? targetsOf(manifestIn(folder)?.exports, subpath, ['node', 'module-sync', 'import']) : [];
  try {
    const file = folder && target ? join(folder, target) : createRequire(importer).resolve(specifier);
    return /\.[cm]?js$/.test(file) ? file : undefined;
  } catch {
    return undefined;
  }
}
