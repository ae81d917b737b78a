/** On `process`, since a runner may load this module again in the same process. */
const ARGS = Symbol.for('testjig.args');

/** The text of `TESTJIG_ARGS`, also after `hideArgs`. */
export function argsOfEnvironment(): string {
  return process.env.TESTJIG_ARGS ?? (process as { [ARGS]?: string })[ARGS] ?? '';
}

/** In a process that runs tests: a run that one of them starts must not inherit our flags. */
export function hideArgs(): void {
  if (process.env.TESTJIG_ARGS === undefined) return;
  (process as { [ARGS]?: string })[ARGS] = process.env.TESTJIG_ARGS;
  delete process.env.TESTJIG_ARGS;
}
