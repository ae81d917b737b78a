// From the words of the command line to what is to be run.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { argsOfEnvironment } from '../config/environment';
import { findConfigFile, findConfigFiles } from '../config/find-config';
import { readArguments, SETTINGS_FLAGS, splitWords, unknownFlag, type Arguments, type Flags } from '../config/flags';
import { configsOfProcess } from '../config/settings';
import type { Project } from '../coordinator/command/dispatch';
import type { Choices } from '../coordinator/command/run';
import { groupsOf } from '../model/lists';
import { UsageError } from '../model/errors';
import type { GivenFlags } from '../model/settings';
import { isBelow } from '../platform/files';
import { nodeFlags } from '../platform/node-flags';
import { startedIn } from '../platform/real-process';
import { choicesOf } from './choices';
import { COMMAND_FLAGS, helpText } from './flags';
import { filesOf, splitTarget, withTurns } from './targets';

export type Invocation =
  | { readonly text: string }
  | { readonly keep: true }
  | { readonly choices: Choices; readonly projects: readonly Project[] };

export async function invocationOf(argv: readonly string[]): Promise<Invocation> {
  const configs = configsOfProcess();
  const words = [...splitWords(argsOfEnvironment()), ...argv];
  const read = (options: Flags): Arguments => readArguments(words, { ...COMMAND_FLAGS, ...options });

  // Only the options tell a flag's value from a path, and only the paths tell whose options apply.
  let options = await configs.flagsOf([findConfigFile(startedIn)]);
  let parsed = read(options);
  const asks = (spelling: string): boolean => parsed.given.has(spelling) && !(spelling in options);
  let candidates: string[] = [];
  if (parsed.unknown.length > 0 || asks('-h') || asks('--help')) {
    const paths = parsed.positionals.map((target) => splitTarget(target)[0]).filter(existsSync);
    candidates = [startedIn, ...paths].flatMap(findConfigFiles);
    options = await configs.flagsOf(candidates);
    parsed = read(options);
  }
  if (asks('-h') || asks('--help')) return { text: helpText(options) };
  if (asks('--version')) return { text: `${(require('testjig/package.json') as { version: string }).version}\n` };
  // A config that does not load may be the one that declares the flag, so its own error says more.
  for (const file of parsed.unknown.length > 0 ? candidates : []) await configs.load(file);
  refuseUnknown(parsed, options);

  if (asks('--keep')) return keepOnly(parsed);
  refuseNodeFilters();
  const found = await filesOf(parsed.positionals);
  const groups = groupsOf(parsed.given.has('--shard') ? withTurns(found) : found, ({ path }) =>
    findConfigFile(dirname(path)),
  );
  // The built-ins, and the fixtures of the config, are there before the first test file is.
  if (groups.length === 0 && asks('--fixtures')) groups.push([]);
  const configFiles = groups.map(([first]) => findConfigFile(first?.path ?? startedIn));
  if (configFiles.length > 0) options = await configs.flagsOf(configFiles);
  parsed = read(options);
  refuseUnknown(parsed, options);

  const only = (keep: (flag: string) => boolean): GivenFlags =>
    new Map([...parsed.given].filter(([flag]) => keep(flag)));
  const choices = choicesOf(only((flag) => !(flag in options)));
  // From here on it counts as a flag of Node's: it lifts the time limits, and children get it.
  if (choices.inspect) process.execArgv.push(choices.inspect);
  // Wrong settings in any project are refused before a test of another has run.
  const projects: Project[] = [];
  for (const [index, files] of groups.entries()) {
    const own = await configs.flagsOf([configFiles[index]]);
    const flags = only((flag) => flag in own || (flag in SETTINGS_FLAGS && !(flag in options)));
    const settings = await configs.settingsOf(configFiles[index], flags);
    const isWhole = parsed.positionals.length === 0 && !isBelow(startedIn, settings.root);
    projects.push({ files, settings, isWhole });
  }
  return { choices, projects };
}

function refuseUnknown({ unknown: [first] }: Arguments, options: Flags): void {
  if (first !== undefined)
    throw unknownFlag(first, { ...COMMAND_FLAGS, ...options }, 'testjig --help lists the flags.');
}

/** They would leave out tests that the command has selected, and counts on. */
function refuseNodeFilters(): void {
  const [flag] = /--test-(name|skip)-pattern/.exec(nodeFlags()) ?? [];
  if (flag === undefined) return;
  throw new UsageError(`Node was started with ${flag}, and testjig chooses the tests itself.`, {
    remedy: 'Take it out of NODE_OPTIONS, and use -k.',
  });
}

function keepOnly({ given, positionals: [path] }: Arguments): Invocation {
  const other = path ?? (given.has('--watch') ? '--watch' : undefined);
  if (other === undefined) return { keep: true };
  throw new UsageError(`--keep runs no test, so it does not go with ${other}.`, {
    remedy: 'Start testjig --keep alone, and run the tests from elsewhere. --watch keeps warm fixtures too.',
  });
}
