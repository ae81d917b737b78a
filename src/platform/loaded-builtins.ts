// No public API tells which built-in modules are loaded. The undocumented `process.moduleLoadList` does.
import { builtinModules } from 'node:module';

type Exports = Record<PropertyKey, unknown>;

const loaded = { count: -1, builtins: [] as Exports[] };

/** Only those that are loaded already: loading the others takes time, and some warn that they are deprecated. */
export function loadedBuiltins(): Exports[] {
  const { moduleLoadList = [] } = process as { moduleLoadList?: string[] };
  if (loaded.count === moduleLoadList.length) return loaded.builtins;
  loaded.count = moduleLoadList.length;
  loaded.builtins = builtinModules
    .filter(
      (name) =>
        !/^(_|sys$|punycode$)/.test(name) && moduleLoadList.includes(`NativeModule ${name.replace('node:', '')}`),
    )
    .map((name) => require(name) as Exports);
  return loaded.builtins;
}
