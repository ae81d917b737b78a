import type { ChildProcess } from 'node:child_process';
import { ended } from '../ipc/child';
import { failRun } from '../report/print';
import { renewRunId } from '../ipc/run-environment';
import type { Supervisor } from './coordinator';
import { setTimeout } from '../platform/timers';

/** A pause of this length between two test processes is the end of a round. */
const ROUND_GAP_MS = 100;

/**
 * Each round of `--watch` has hosts of its own, so that none serves a value made by code that was edited since.
 * Gives the function to call for each test process.
 */
export function splitIntoRounds(supervisor: Supervisor): (child: ChildProcess) => void {
  const files = new Set<string | undefined>();
  let running = 0;

  function endRound(): void {
    files.clear();
    void supervisor.endRound({ patient: true }).then(failRun);
  }

  function endRoundIfIdle(): void {
    if (running > 0 || files.size === 0) return;
    endRound();
    renewRunId();
  }

  return (child) => {
    const file = child.spawnargs.at(-1);
    if (files.has(file)) endRound();
    files.add(file);
    running++;
    void ended(child).then(() => {
      running--;
      setTimeout(endRoundIfIdle, ROUND_GAP_MS);
    });
  };
}
