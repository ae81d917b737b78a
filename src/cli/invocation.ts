// From the words of the command line to what is to be run.
import { existsSync } from 'node:fs';
import { findConfigFile, findConfigFiles } from '../config/find-config';
import { readArguments, SETTINGS_FLAGS, unknownFlag, wordOf, type Arguments, type Flags } from '../config/flags';
import { joinWords, splitWords } from '../config/words';
import { startedIn } from '../platform/real-process';
import { groupsOf } from '../model/lists';
import { choicesOf, type Choices } from './choices';
import { COMMAND_FLAGS } from './flags';
import type { JobFile } from '../worker/job/job';
import { filesOf, splitTarget, withTurns } from './targets';

/** The test files that one config applies to. */
export interface Project {
  readonly files: readonly JobFile[];
  /** `TESTJIG_ARGS` for its processes: the flags that its settings are made from. */
  readonly args: string;
}

export type Invocation =
  | { readonly text: string }
  | { readonly choices: Choices; readonly projects: readonly Project[] };

export async function invocationOf(argv: readonly string[]): Promise<Invocation> {
  const words = [...splitWords(process.env.TESTJIG_ARGS ?? ''), ...argv];
  const read = (options: Flags): Arguments => readArguments(words, { ...COMMAND_FLAGS, ...options });

  // Only the options tell a flag's value from a path, and only the paths tell whose options apply.
  let options = await optionsOf([findConfigFile(startedIn)]);
  let parsed = read(options);
  const asks = (spelling: string): boolean => parsed.given.has(spelling) && !(spelling in options);
  let candidates: string[] = [];
  if (parsed.unknown.length > 0 || asks('-h') || asks('--help')) {
    const paths = parsed.positionals.map((target) => splitTarget(target)[0]).filter(existsSync);
    candidates = [startedIn, ...paths].flatMap(findConfigFiles);
    options = await optionsOf(candidates);
    parsed = read(options);
  }
  if (asks('-h') || asks('--help')) return { text: (require('./help') as typeof import('./help')).helpText(options) };
  if (asks('--version')) return { text: `${(require('testjig/package.json') as { version: string }).version}\n` };
  // A config that does not load may be the one that declares the flag, so its own error says more.
  for (const file of parsed.unknown.length > 0 ? candidates : []) {
    await (require('../config/load-config') as typeof import('../config/load-config')).loadConfig(file);
  }
  refuseUnknown(parsed, options);

  const found = await filesOf(parsed.positionals);
  const groups = groupsOf(parsed.given.has('--shard') ? withTurns(found) : found, ({ path }) => findConfigFile(path));
  const configs = groups.map(([first]) => findConfigFile(first!.path));
  if (configs.length > 0) options = await optionsOf(configs);
  parsed = read(options);
  refuseUnknown(parsed, options);

  const projects: Project[] = [];
  for (const [index, files] of groups.entries()) {
    const own = await optionsOf([configs[index]]);
    const forSettings = only(parsed, (flag) => flag in own || (flag in SETTINGS_FLAGS && !(flag in options)));
    projects.push({ files, args: joinWords([...forSettings.given].map(([flag, value]) => wordOf(flag, value))) });
  }
  return { choices: choicesOf(only(parsed, (flag) => !(flag in options))), projects };
}

async function optionsOf(configs: readonly (string | undefined)[]): Promise<Flags> {
  const files = configs.filter((file) => file !== undefined);
  if (files.length === 0) return {};
  return (require('../config/build-settings') as typeof import('../config/build-settings')).flagsOfConfigs(files);
}

function only(parsed: Arguments, keep: (spelling: string) => boolean): Arguments {
  return { ...parsed, given: new Map([...parsed.given].filter(([spelling]) => keep(spelling))) };
}

function refuseUnknown({ unknown: [first] }: Arguments, options: Flags): void {
  if (first !== undefined)
    throw unknownFlag(first, { ...COMMAND_FLAGS, ...options }, 'testjig --help lists the flags.');
}
