import type { Flag, Flags } from '../config/flags';
import { SECTIONS } from './flags';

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
    'Usage: testjig [flags] [path | path::Suite | path::Suite::test | path::Suite::test[id] ...]\n',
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
