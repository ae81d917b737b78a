// Finds the variable behind an export, so that a patch of it reaches every importer.
import { syncBuiltinESMExports } from 'node:module';
import { types } from 'node:util';
import { COPY, EXPORTS, FACADES, VARIABLES, type ExportVariable, type PackageExports } from '../../model/patchable';
import { loadedBuiltins } from '../../platform/loaded-builtins';

type Exports = Record<PropertyKey, unknown>;

const packages = (): PackageExports | undefined => Reflect.get(globalThis, Symbol.for(FACADES));

/** How to patch `target[key]` so that every importer sees it, or why not. `undefined` when `target` is no module. */
export function findExport(target: object, key: PropertyKey): ExportVariable | { refusal: string } | undefined {
  const exports = target as Exports;
  const isCopy = Object.hasOwn(target, Symbol.for(COPY));
  const original = isCopy ? (exports[Symbol.for(COPY)] as object) : target;
  const ofPackage = typeof key === 'string' ? packages()?.variableOf(original, key) : undefined;
  if (ofPackage) return ofPackage;
  // Vitest puts a proxy in front of the namespace of a package or a node: module.
  const isProxied = types.isProxy(target) && exports[Symbol.toStringTag] === 'Module' && !Object.isExtensible(target);
  const isNamespace = types.isModuleNamespaceObject(target) || isCopy || isProxied;
  const builtins = loadedBuiltins();
  const builtin = builtins.find((loaded) => loaded === target || (isNamespace && loaded === exports.default));
  // A name that a built-in lacks can be added to it as to any object, though no import would see it.
  if (builtin && key !== 'default' && key in target) {
    const { configurable = true, writable, set } = Object.getOwnPropertyDescriptor(builtin, key) ?? {};
    if (configurable || writable || set) return builtinVariable(builtin, key);
    return { refusal: `Node makes "${String(key)}" read-only. Patch a function of your own that reads it.` };
  }
  if (!isNamespace && !isCompiledExports(exports, key)) {
    // A plain value of compiled CommonJS, or of Vitest's stand-in for a namespace, can be patched as that of any object.
    // But only the variable reaches the module itself.
    const isModule = Object.hasOwn(target, Symbol.for(EXPORTS)) || exports[Symbol.toStringTag] === 'Module';
    return isModule ? declaredVariable(exports, key, []) : undefined;
  }

  const name = `"${String(key)}"`;
  if (!Object.hasOwn(target, key)) {
    return { refusal: `The module has no export named ${name}. It exports: ${Object.keys(target).join(', ')}.` };
  }
  if (builtin) return { refusal: 'A node: module cannot be replaced whole. Patch its members one by one.' };
  return declaredVariable(exports, key, builtins) ?? { refusal: whyNot(name, isCopy) };
}

/** Compilers give each export of a CommonJS module a getter and no setter. One with a plain value can be assigned. */
function isCompiledExports(exports: Exports, key: PropertyKey): boolean {
  if (!Object.hasOwn(exports, '__esModule')) return false;
  if (Object.hasOwn(exports, Symbol.for(EXPORTS))) {
    const descriptor = Object.getOwnPropertyDescriptor(exports, key);
    return !descriptor || 'get' in descriptor;
  }
  const isFixed = (name: PropertyKey): boolean => {
    const { get, set, configurable } = Object.getOwnPropertyDescriptor(exports, name) ?? {};
    return Boolean(get && !set && !configurable);
  };
  return Object.hasOwn(exports, key) ? isFixed(key) : Object.keys(exports).every(isFixed);
}

/** Exports are live, so the variable behind one, through any re-exports, is the one whose change shows in it. */
function declaredVariable(exports: Exports, key: PropertyKey, builtins: Exports[]): ExportVariable | undefined {
  const value = exports[key];
  const drivesExport = (variable: ExportVariable): boolean => {
    const probe = Symbol();
    try {
      variable.set(probe);
    } catch {
      return false; // It lives on the exports of a CommonJS file, which have been made read-only.
    }
    const shows = exports[key] === probe;
    variable.set(value);
    return shows;
  };
  const compiled = (Reflect.get(globalThis, Symbol.for(VARIABLES)) ?? []) as ExportVariable[];
  return (
    compiled.find((variable) => Object.is(variable.get(), value) && drivesExport(variable)) ??
    packages()?.variablesOf(value).find(drivesExport) ??
    builtins
      .flatMap((builtin) => keysOf(builtin, value).map((name) => builtinVariable(builtin, name)))
      .find(drivesExport)
  );
}

/** Only plain functions are tried: some of Node's getters print a warning, and some of its values act when set. */
function keysOf(builtin: Exports, value: unknown): string[] {
  return Object.entries(Object.getOwnPropertyDescriptors(builtin))
    .filter(([, descriptor]) => descriptor.writable && descriptor.value === value && typeof value === 'function')
    .map(([name]) => name);
}

function builtinVariable(builtin: Exports, key: PropertyKey): ExportVariable {
  const original = builtin[key];
  const descriptor = Object.getOwnPropertyDescriptor(builtin, key);
  return {
    property: [builtin, key],
    get: () => builtin[key],
    set(value) {
      const { enumerable = true, configurable = true } = descriptor ?? {};
      const patch = { value, writable: true, enumerable, configurable };
      if (descriptor?.writable || !configurable) builtin[key] = value;
      else if (!Object.is(value, original)) Object.defineProperty(builtin, key, patch);
      else if (descriptor) Object.defineProperty(builtin, key, descriptor);
      else delete builtin[key];
      syncBuiltinESMExports();
    },
  };
}

function whyNot(name: string, isCopy: boolean): string {
  const problem = isCopy
    ? `In CommonJS, "import *" makes a copy of a package or a plain JavaScript file, so a patch of ${name} on it would reach nobody.`
    : `The export ${name} is not declared in a file that testjig compiled to this module format. Packages in node_modules and JavaScript without decorators are loaded as they are.`;
  return `${problem}\nFor a package, list it in testjig.config.ts: patchable: ['name']. That leaves out a variable that the package itself assigns, and has no effect under Vitest or Jest.\nOr patch an object that the module exports, such as its default export, or wrap it in a TypeScript file of your own and patch that.`;
}
