import type { NodeRun } from '../../runners/node/adapter';

type Runner = Pick<NodeRun, 'session' | 'run' | 'declared' | 'closeAtEnd'>;

const ignoring: Partial<Runner> = { declared() {}, closeAtEnd() {} };

/**
 * Stands in for the node:test adapter in the command's processes, which plan and close their session themselves.
 * The job adds what `inject()` needs, before any test file loads.
 */
export const commandRun = ignoring as Runner;
