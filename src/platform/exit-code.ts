import { realProcess } from './real-process';

/**
 * From now on this process cannot end with 0. An `exit` listener may set `process.exitCode`, or call `process.exit(0)`,
 * and nothing public runs after the last of them.
 */
export function failForGood(code: number): void {
  const target = realProcess as unknown as { reallyExit(code: number): never; emit(...args: unknown[]): boolean };
  const { reallyExit, emit } = target;
  realProcess.exitCode = code;
  target.reallyExit = (given) => reallyExit.call(target, given || code);
  target.emit = function (...args) {
    try {
      return emit.apply(this, args);
    } finally {
      if (args[0] === 'exit') realProcess.exitCode ||= code;
    }
  };
}
