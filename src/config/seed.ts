/**
 * The seed of a `--shuffle` that names none. It is kept in the environment, so a runner's parent process calls
 * this before it starts any test process, and they all use one seed.
 */
export function runSeed(): number {
  return Number((process.env.TESTJIG_SEED ??= String(Math.floor(Math.random() * 1e6))));
}
