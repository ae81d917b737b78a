import type { Child } from '../ipc/child';
import { renewRunId } from '../ipc/run-environment';
import { setTimeout } from '../platform/timers';
import { failRun } from '../report/for-runners';
import type { RunServer } from './server';

/** A pause of this length between two workers is the end of a round. */
const ROUND_GAP_MS = 100;

/**
 * For a watching runner that does not say when a round ends. Each round has hosts of its own, so that none serves a
 * value made by code that was edited since. Gives the function to call for each worker, with the file that it runs.
 */
export function splitIntoRounds(server: RunServer): (worker: Child, file: string) => void {
  const files = new Set<string>();
  let running = 0;

  function endRound(): void {
    files.clear();
    void server.endRound({ patient: true }).then(failRun);
  }

  function endRoundIfIdle(): void {
    if (running > 0 || files.size === 0) return;
    endRound();
    renewRunId();
  }

  return (worker, file) => {
    if (files.has(file)) endRound();
    files.add(file);
    running++;
    void worker.ended().then(() => {
      running--;
      setTimeout(endRoundIfIdle, ROUND_GAP_MS);
    });
  };
}
