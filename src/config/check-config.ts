import { show } from '../model/errors';
import { configError, suggest, type ConfigPath } from './config-error';
import type { Config, OptionConfig } from './define-config';
import { typeOfOption } from './options';

/** What a key must hold: in words, and as a check. */
type Rule = readonly [wanted: string, holds: (value: unknown) => boolean];

const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Promise);
const isString = (value: unknown) => typeof value === 'string';
const isFunction = (value: unknown) => typeof value === 'function';
const isOptionType = (value: unknown) => value === 'string' || value === 'number' || value === 'boolean';
const isOptionValue = (value: unknown) => isOptionType(typeof value);
const listOf = (holds: Rule[1]) => (value: unknown) => Array.isArray(value) && value.every(holds);

const FUNCTION: Rule = ['a function', isFunction];
const BOOLEAN: Rule = ['true or false', (value) => typeof value === 'boolean'];

const CONFIG_RULES: Record<keyof Config, Rule> = {
  fixtures: ['a list of classes', listOf((value) => isFunction(value) && 'prototype' in value)],
  options: ['an object with a key for each option', isRecord],
  marks: ['a list of names', listOf(isString)],
  ids: FUNCTION,
  generateTests: FUNCTION,
  setup: FUNCTION,
  files: ['a list of globs', listOf(isString)],
  tsconfig: ['the path of a tsconfig', isString],
  isolate: BOOLEAN,
};

const OPTION_RULES: Record<keyof OptionConfig, Rule> = {
  type: [`'string', 'number' or 'boolean'`, isOptionType],
  default: ['a string, a number or a boolean', isOptionValue],
  choices: ['a list of one or more values', (value) => listOf(isOptionValue)(value) && (value as []).length > 0],
  env: ['the name of an environment variable', isString],
  required: BOOLEAN,
  help: ['a string', isString],
};

/** Gives back what a config file exported, or refuses its first wrong key or value. */
export function checkConfig(exported: unknown, file: string): Config {
  if (!isRecord(exported)) {
    const problem = `The config's default export must be an object, and is ${show(exported)}.`;
    throw configError(problem, { file, keys: [] }, 'Write: export default defineConfig({ … })');
  }
  checkKeys(exported, CONFIG_RULES, { file, keys: [] });
  const config: Config = exported;
  for (const [name, option] of Object.entries(config.options ?? {})) checkOption(name, option, file);
  return config;
}

function checkKeys(object: object, rules: Record<string, Rule>, { file, keys }: ConfigPath): void {
  for (const [key, value] of Object.entries(object)) {
    const path = { file, keys: [...keys, key] };
    const name = path.keys.join('.');
    if (!Object.hasOwn(rules, key)) {
      throw configError(
        `The config has an unknown key "${name}".`,
        path,
        suggest(key, Object.keys(rules), 'The keys are'),
      );
    }
    const [wanted, holds] = rules[key]!;
    if (value !== undefined && !holds(value)) {
      throw configError(`The config's "${name}" must be ${wanted}, and is ${show(value)}.`, path);
    }
  }
}

function checkOption(name: string, option: OptionConfig, file: string): void {
  const path = { file, keys: ['options', name] };
  if (!/^\p{L}[\p{L}\d_.-]*$/u.test(name)) {
    const remedy = 'Begin its name with a letter, and go on with letters, digits, dots, dashes or underscores.';
    throw configError(`The option "${name}" cannot be a flag.`, path, remedy);
  }
  if (!isRecord(option)) {
    const remedy = `Write: ${name}: { default: ${isOptionValue(option) ? show(option) : '…'} }`;
    throw configError(`The option "${name}" must be an object, and is ${show(option)}.`, path, remedy);
  }
  checkKeys(option, OPTION_RULES, path);

  const type = typeOfOption(option);
  const { default: fallback, choices } = option;
  const stray = [fallback, ...(choices ?? [])].find((value) => value !== undefined && typeof value !== type);
  if (stray !== undefined) throw configError(`The option "${name}" is a ${type}, and ${show(stray)} is not.`, path);
  if (fallback !== undefined && choices && !choices.includes(fallback)) {
    throw configError(`The default of the option "${name}", ${show(fallback)}, is not among its choices.`, path);
  }
}
