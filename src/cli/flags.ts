import { SETTINGS_FLAGS, type Flag, type Flags } from '../config/flags';

const { '-k': keyword, '-m': mark, '--shuffle': shuffle, ...limits } = SETTINGS_FLAGS;

/** Every flag of the command, under its heading in `--help`. */
const SECTIONS: Readonly<Record<string, Flags>> = {
  'Choosing tests': {
    '-k': keyword!,
    '-m': mark!,
    '--changed': { help: 'Run only the test files that have not passed since their inputs changed' },
    '--lf': { help: 'Run only what failed last time; everything, if nothing did' },
    '--ff': { help: 'Run what failed last time first' },
    '--shard': { value: 'I/N', help: 'Run one of N parts, for a CI matrix' },
    '--timings': { value: 'PATH', help: 'Balance --shard and -n by saved timings: a file or a glob' },
  },
  Running: {
    '-x': { help: 'Stop at the first failure' },
    '--maxfail': { value: 'N', help: 'Stop after N failures' },
    '-n': { value: 'N|auto', help: 'Share the tests among N worker processes' },
    '--isolate': { help: 'Give each file a process of its own' },
    '--no-isolate': { help: "Overrule the config's isolate" },
    '--shuffle': shuffle!,
    ...limits,
    '-u': { help: "Write node:test's snapshots anew, for the tests that run" },
    '--update-snapshots': { help: 'The same as -u' },
    '--test-update-snapshots': { help: 'The same as -u' },
    '--watch': { help: 'Run the tests, and after each change those that it affects' },
    '--keep': { help: 'Run no test, and keep warm fixtures up for other runs until Ctrl-C' },
    '--inspect': { value: 'HOST:PORT', optional: true, help: 'Let a debugger attach' },
    '--inspect-brk': { value: 'HOST:PORT', optional: true, help: 'Wait for a debugger before loading the tests' },
  },
  'Looking without running': {
    '--collect-only': { help: 'List the selected tests' },
    '--fixtures': { help: 'List the fixtures, with their doc comments, and mark the unused' },
    '--setup-plan': { help: 'Show what would be set up and torn down, and when' },
    '--graph': { help: 'Print the fixture graph as Mermaid' },
  },
  Reporting: {
    '-v': { help: 'Show a line for each test' },
    '-q': { help: 'Show only failures and the summary' },
    '-s': { help: 'Show what tests print as they print it' },
    '--setup-show': { help: 'Show each set-up and teardown' },
    '--durations': { value: 'N', help: 'Show the N slowest fixtures and tests (0 for all)' },
    '--save-timings': { value: 'FILE.json', help: 'Write what each file and each wide fixture took, for --timings' },
    '--timeline': { value: 'FILE.html', help: 'Draw who was up when' },
    '--reporter': {
      value: 'NAME[=FILE]',
      repeatable: true,
      help: 'Use junit, spec, tap, dot or a module; with a file, beside the report',
    },
  },
  Other: {
    '-h': { help: 'The same as --help' },
    '--help': { help: 'Show this help' },
    '--version': { help: 'Show the version' },
  },
};

export const COMMAND_FLAGS: Flags = Object.assign({}, ...Object.values(SECTIONS));

const COLUMN = 28;

/** `options` are the project's own. Each hides a flag of ours that has its name. */
export function helpText(options: Flags): string {
  const ours = Object.entries(SECTIONS).map(([heading, flags]) =>
    section(
      heading,
      Object.entries(flags).filter(([spelling]) => !(spelling in options)),
    ),
  );
  return [
    'Usage: testjig [flags] [path | path:line | path::Suite | path::Suite::test | path::Suite::test[id] ...]\n',
    ...ours,
    section("This project's options", Object.entries(options)),
    'Exit codes: 0 passed, 1 failed, 2 interrupted, 4 wrong usage, 5 no test selected\n',
  ]
    .filter(Boolean)
    .join('\n');
}

function section(heading: string, flags: readonly [string, Flag][]): string {
  return flags.length === 0 ? '' : `${heading}:\n${flags.map(line).join('')}`;
}

function line([spelling, { value, optional, help }]: [string, Flag]): string {
  const usage = value === undefined ? spelling : optional ? `${spelling}[=${value}]` : `${spelling} ${value}`;
  return `${`  ${usage.padEnd(COLUMN - 2)}  ${help}`.trimEnd()}\n`;
}
