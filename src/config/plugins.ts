import { configError } from './config-error';
import type { Config } from './define-config';

/** A config with its plugins merged into it. */
export interface MergedConfig extends Omit<Config, 'plugins' | 'setup'> {
  /** The plugins' first. They stay apart, because a run that sets nothing up ends each at its own first `get`. */
  readonly setups?: readonly NonNullable<Config['setup']>[];
}

/** Later plugins win over earlier ones, and the config over all. */
export function mergePlugins(config: Config, file: string): MergedConfig {
  const { plugins = [], setup: _, ...own } = config;
  const all = <Key extends keyof Config>(key: Key): NonNullable<Config[Key]>[] =>
    [...plugins, config].flatMap((layer) => (layer[key] === undefined ? [] : [layer[key]]));
  if (plugins.length === 0) return { ...own, setups: all('setup') };

  refuseSharedOptions(plugins, file);
  const [namers, generators] = [all('ids').reverse(), all('generateTests')];
  return {
    ...own,
    setups: all('setup'),
    fixtures: all('fixtures').flat(),
    options: Object.assign({}, ...all('options')),
    // Only the project can say that there are no other marks.
    marks: config.marks && all('marks').flat(),
    patchable: all('patchable').flat(),
    ids:
      namers[0] && ((value, name) => namers.reduce<string | undefined>((id, of) => id ?? of(value, name), undefined)),
    generateTests:
      generators[0] &&
      (async (test) => {
        for (const generate of generators) await generate(test);
      }),
  };
}

function refuseSharedOptions(plugins: readonly Config[], file: string): void {
  const owners = new Map<string, number>();
  for (const [index, { options = {} }] of plugins.entries()) {
    for (const name of Object.keys(options)) {
      if (owners.has(name)) {
        const problem = `The option "${name}" is declared by two plugins: plugins[${owners.get(name)}] and plugins[${index}].`;
        throw configError(problem, { file, keys: ['plugins'] }, 'Remove one of them, or have it rename its option.');
      }
      owners.set(name, index);
    }
  }
}
