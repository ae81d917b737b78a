// Node's `--watch` learns what a process depends on from messages that only its own loaders send.
import { realProcess } from './real-process';

/** Whether a Node with `--watch` has started this process, and listens. */
export const isWatchedByNode = Boolean(process.env.WATCH_REPORT_DEPENDENCIES && realProcess.send);

/** Has Node run this process's file again when one of these changes. */
export function reportToNodeWatch(files: readonly string[]): void {
  if (isWatchedByNode && realProcess.connected) realProcess.send!({ 'watch:require': files });
}
