import { inspect } from 'node:util';
import { UsageError } from '../model/errors';

export const EXIT = { passed: 0, failed: 1, interrupted: 2, wrongUsage: 4, noTests: 5 } as const;

// Taken at import, because a capture or a test may replace them.
const { exit } = process;
const writeOut = process.stdout.write.bind(process.stdout);
export const writeError = process.stderr.write.bind(process.stderr);

let decided: number | undefined;

/** Ends the process with the code that `work` gives, whatever a test has left open, and never with 0 before that. */
export function exitAfter(work: () => Promise<number>): void {
  process.on('exit', () => {
    if (decided === undefined) writeError('\nThe process was ended before its tests were done.\n');
    process.exitCode = decided ?? EXIT.failed;
  });
  void work().catch(explain).then(exitWith);
}

export function exitWith(code: number): void {
  decided = code;
  writeOut('', () => writeError('', () => exit(code)));
}

function explain(error: unknown): number {
  const isUsage = error instanceof UsageError;
  writeError(`${isUsage ? error.message : inspect(error)}\n`);
  return isUsage ? EXIT.wrongUsage : EXIT.failed;
}
