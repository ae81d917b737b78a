import { inspect } from 'node:util';
import type { RunStatus } from '../coordinator/command/run';
import { ReportError, UsageError } from '../model/errors';
import { userStack } from '../model/stack';
import { failForGood } from '../platform/exit-code';
import { setImmediate } from '../platform/timers';

export const EXIT: Record<RunStatus, number> = { passed: 0, failed: 1, interrupted: 2, wrongUsage: 4, noTests: 5 };

// Taken at import, because a capture or a test may replace them.
const { exit } = process;
const writeOut = process.stdout.write.bind(process.stdout);
export const writeError = process.stderr.write.bind(process.stderr);

const READER_LEFT: unknown[] = ['EPIPE', 'ECONNRESET', 'EOF'];

let decided: number | undefined;
let isOutputLost = false;

/** Ends the process with the code that `work` gives, whatever a test has left open, and never with 0 before that. */
export function exitAfter(work: () => Promise<number>): void {
  process.on('exit', () => {
    if (decided !== undefined) return;
    writeError('\nThe process was ended before its tests were done.\n');
    process.exitCode = EXIT.failed;
  });
  void work().catch(explain).then(exitWith);
}

/** A report that is lost, on a full disk for one, fails the run. A reader that has left, as `head` does, has lost none. */
export function failOnLostOutput(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (isOutputLost || READER_LEFT.includes(error.code)) return;
    isOutputLost = true;
    writeError(`The report could not be written: ${error.message}\n`);
  });
}

export function exitWith(code: number): void {
  function leave(): void {
    decided = code || (isOutputLost ? EXIT.failed : code);
    if (decided) failForGood(decided);
    try {
      exit(decided);
    } catch (error) {
      writeError(`An exit listener threw: ${userStack(inspect(error))}\n`);
      exit(decided || EXIT.failed);
    }
  }
  decided = code;
  // A write's error is told after its callback.
  writeOut('', () => setImmediate(() => writeError('', leave)));
}

function explain(error: unknown): number {
  const isUsage = error instanceof UsageError;
  writeError(`${isUsage || error instanceof ReportError ? error.message : inspect(error)}\n`);
  return isUsage ? EXIT.wrongUsage : EXIT.failed;
}
