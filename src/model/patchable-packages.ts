// The config's `patchable`, on its way from the settings to the loader.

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
