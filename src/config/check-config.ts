import { BOOLEAN, CLASSES, FUNCTION, isRecord, isString, listOf, STRING, wrongEntry } from '../model/checks';
import type { Expectation } from '../model/checks';
import { didYouMean } from '../model/closest';
import { show } from '../model/errors';
import { configError, type ConfigPath } from './config-error';
import type { Config, OptionConfig } from './define-config';
import { typeOfOption } from './options';

const isOptionType = (value: unknown) => value === 'string' || value === 'number' || value === 'boolean';
const isOptionValue = (value: unknown) => isOptionType(typeof value);
const isPackagePattern = (value: unknown) =>
  isString(value) && /^(?![./]|node:)(?=.)[^*\s]*\*?[^*\s]*$/.test(value as string);

const CONFIG_KEYS: Record<keyof Config, Expectation> = {
  fixtures: CLASSES,
  options: [isRecord, 'an object with a key for each option'],
  marks: [listOf(isString), 'a list of names'],
  ids: FUNCTION,
  generateTests: FUNCTION,
  setup: FUNCTION,
  plugins: [Array.isArray, 'a list of plugins'],
  files: [listOf(isString), 'a list of globs'],
  unwatched: [listOf(isString), 'a list of globs'],
  tsconfig: [isString, 'the path of a tsconfig'],
  timeout: [(value) => typeof value === 'number' && value >= 0, 'a number of milliseconds, or 0 for no limit'],
  patchable: [listOf(isPackagePattern), `a list of names of packages, each with at most one *, as in '@aws-sdk/*'`],
  isolate: BOOLEAN,
};

const PLUGIN_KEYS = ['fixtures', 'options', 'marks', 'ids', 'generateTests', 'setup', 'patchable'];

const OPTION_KEYS: Record<keyof OptionConfig, Expectation> = {
  type: [isOptionType, `'string', 'number' or 'boolean'`],
  default: [isOptionValue, 'a string, a number or a boolean'],
  choices: [(value) => listOf(isOptionValue)(value) && (value as []).length > 0, 'a list of one or more values'],
  env: [isString, 'the name of an environment variable'],
  required: BOOLEAN,
  help: STRING,
};

/** Gives back what a config file exported, or refuses its first wrong key or value. */
export function checkConfig(exported: unknown, file: string): Config {
  if (!isRecord(exported)) {
    const problem = `The config's default export must be an object, and is ${show(exported)}.`;
    throw configError(problem, { file, keys: [] }, 'Write: export default defineConfig({ … })');
  }
  const config: Config = exported;
  checkKeysAndOptions(config, { file, keys: [] });
  for (const [index, plugin] of (config.plugins ?? []).entries())
    checkPlugin(plugin, { file, keys: ['plugins', String(index)] });
  return config;
}

function checkKeysAndOptions(config: Config, path: ConfigPath): void {
  checkKeys(config, CONFIG_KEYS, path);
  for (const [name, option] of Object.entries(config.options ?? {}))
    checkOption(name, option, { ...path, keys: [...path.keys, 'options', name] });
}

function checkPlugin(plugin: unknown, path: ConfigPath): void {
  const title = `The config's plugins[${path.keys[1]}]`;
  if (!isRecord(plugin)) {
    const remedy = typeof plugin === 'function' ? `Call it, or if it is a class, list it in "fixtures".` : undefined;
    throw configError(`${title} must be an object, and is ${show(plugin)}.`, path, remedy);
  }
  const [key] =
    Object.entries(plugin).find(([name, value]) => value !== undefined && !PLUGIN_KEYS.includes(name)) ?? [];
  if (key !== undefined) {
    const remedy = didYouMean(key, PLUGIN_KEYS, `The keys of a plugin are ${PLUGIN_KEYS.join(', ')}.`);
    throw configError(`${title} has the key "${key}", which a plugin cannot have.`, path, remedy);
  }
  checkKeysAndOptions(plugin, path);
}

function checkKeys(object: object, expected: Record<string, Expectation>, { file, keys }: ConfigPath): void {
  const [key, value] = wrongEntry(object, expected) ?? [];
  if (key === undefined) return;
  const path = { file, keys: [...keys, key] };
  const [name, known] = [path.keys.join('.'), Object.keys(expected)];
  if (known.includes(key))
    throw configError(`The config's "${name}" must be ${expected[key]![1]}, and is ${show(value)}.`, path);
  const remedy = didYouMean(key, known, `The keys are ${known.join(', ')}.`);
  throw configError(`The config has an unknown key "${name}".`, path, remedy);
}

function checkOption(name: string, option: OptionConfig, path: ConfigPath): void {
  if (!/^\p{L}[\p{L}\d_.-]*$/u.test(name)) {
    const remedy = 'Begin its name with a letter, and go on with letters, digits, dots, dashes or underscores.';
    throw configError(`The option "${name}" cannot be a flag.`, path, remedy);
  }
  if (!isRecord(option)) {
    const remedy = `Write: ${name}: { default: ${isOptionValue(option) ? show(option) : '…'} }`;
    throw configError(`The option "${name}" must be an object, and is ${show(option)}.`, path, remedy);
  }
  checkKeys(option, OPTION_KEYS, path);

  const type = typeOfOption(option);
  const { default: fallback, choices } = option;
  const stray = [fallback, ...(choices ?? [])].find((value) => value !== undefined && typeof value !== type);
  if (stray !== undefined) throw configError(`The option "${name}" is a ${type}, and ${show(stray)} is not.`, path);
  if (fallback !== undefined && choices && !choices.includes(fallback)) {
    throw configError(`The default of the option "${name}", ${show(fallback)}, is not among its choices.`, path);
  }
}
