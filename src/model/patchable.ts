// What the loader and the built-ins that patch exports know of each other, and
// the config's `patchable` on its way to the loader.

/** The variable behind an export. */
export interface ExportVariable {
  get(): unknown;
  set(value: unknown): void;
  /** For a node: module, the property that its importers' copies are taken from. */
  readonly property?: readonly [holder: object, key: PropertyKey];
}

/** Names the `Symbol.for` key of `globalThis` under which compiled files list a variable for each export. */
export const VARIABLES = 'testjig.bindings';
/** Names the `Symbol.for` key under which what `import *` makes of plain CommonJS has the exports. */
export const COPY = 'testjig.copy';
/** Names the `Symbol.for` key that marks the exports of a file that testjig compiled to CommonJS. */
export const EXPORTS = 'testjig.exports';
/** Names the `Symbol.for` key of `globalThis` under which the loader has the facades of `patchable` packages. */
export const FACADES = 'testjig.facades';

export interface PackageExports {
  variableOf(target: object, key: string): ExportVariable | undefined;
  variablesOf(value: unknown): ExportVariable[];
}

/** What each config lists. `undefined` while one loads that may list any package. */
const lists = new Map<string, readonly string[] | undefined>();

export const patchablePackages: {
  /** Set by the loader, and so missing under a runner that loads modules by itself. */
  onChange?: (lists: PackageLists) => void;
} = {};

export interface PackageLists {
  /** Patterns for the packages that may be patched. */
  readonly listed: readonly string[];
  /** Whether a config is loading. What it imports cannot wait for its list. */
  readonly isOpen: boolean;
}

export function setPatchable(config: string, patterns: readonly string[] | undefined): void {
  if (patterns?.length === 0 && !lists.has(config)) return;
  lists.set(config, patterns);
  const all = [...lists.values()];
  patchablePackages.onChange?.({ listed: all.flatMap((list) => list ?? []), isOpen: all.includes(undefined) });
}
