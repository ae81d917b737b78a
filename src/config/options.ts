import { closest } from '../model/closest';
import { show } from '../model/errors';
import type { GivenFlags } from '../model/settings';
import { configError } from './config-error';
import type { Config, OptionConfig, OptionValue } from './define-config';
import type { Flag, Flags } from './flags';

const TRUTH = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

export function typeOfOption(option: OptionConfig): string {
  return option.type ?? typeof (option.default ?? option.choices?.[0] ?? '');
}

/** The flags that a config's options become. A boolean also gets `--no-name`. */
export function flagsOf({ options = {} }: Config): Flags {
  const flags: Record<string, Flag> = {};
  for (const [name, option] of Object.entries(options)) {
    const type = typeOfOption(option);
    const help = helpOf(option);
    if (type === 'boolean') {
      flags[`--${name}`] = { value: 'true|false', optional: true, help };
      flags[`--no-${name}`] ??= { help: `The same as --${name}=false` };
    } else flags[`--${name}`] = { value: option.choices?.join('|') ?? (type === 'number' ? 'N' : 'TEXT'), help };
  }
  return flags;
}

function helpOf({ help, required, env, default: fallback }: OptionConfig): string {
  const facts = [required && 'required', env && `or set ${env}`, fallback !== undefined && `default ${show(fallback)}`];
  const known = facts.filter(Boolean).join('; ');
  return [help, known && `(${known})`].filter(Boolean).join(' ');
}

/** Each option's value: from its flag, or else its environment variable, or else its default. */
export function optionValues(config: Config, file: string, given: GivenFlags): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [name, option] of Object.entries(config.options ?? {})) {
    const refuse = (problem: string, remedy?: string): never => {
      throw configError(`The option "${name}" ${problem}.`, { file, keys: ['options', name] }, remedy);
    };
    const stated = fromFlag(name, option, given) ?? fromEnvironment(option);
    values[name] = stated ? convert(stated, option, refuse) : option.default;
    if (values[name] === undefined && option.required) {
      const variable = option.env ? `, or set ${option.env}` : '';
      refuse('is required, and has no value', `Pass --${name} to testjig or in TESTJIG_ARGS${variable}.`);
    }
  }
  return values;
}

interface Stated {
  readonly text: string;
  /** The flag or the variable. */
  readonly source: string;
}

function fromFlag(name: string, option: OptionConfig, given: GivenFlags): Stated | undefined {
  const negation = typeOfOption(option) === 'boolean' ? `--no-${name}` : undefined;
  const source = [...given.keys()].findLast((spelling) => spelling === `--${name}` || spelling === negation);
  return source ? { source, text: source === negation ? 'false' : String(given.get(source)) } : undefined;
}

function fromEnvironment({ env }: OptionConfig): Stated | undefined {
  const text = env && process.env[env];
  return text ? { source: env, text } : undefined;
}

function convert(
  { text, source }: Stated,
  option: OptionConfig,
  refuse: (problem: string, remedy?: string) => never,
): OptionValue {
  const type = typeOfOption(option);
  const value = type === 'boolean' ? TRUTH.get(text.toLowerCase()) : type === 'number' ? numberOf(text) : text;
  const got = `and ${source} is ${show(text)}`;
  if (value === undefined) refuse(`must be ${type === 'number' ? 'a number' : 'true or false'}, ${got}`);
  if (option.choices && !option.choices.includes(value)) {
    const near = type === 'string' && closest(text, option.choices.map(String));
    refuse(`must be one of ${option.choices.join(', ')}, ${got}`, near ? `Did you mean "${near}"?` : undefined);
  }
  return value;
}

function numberOf(text: string): number | undefined {
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;
}
