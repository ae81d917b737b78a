// What is measured. The first contender of a workload is the one that the others are divided by.

const FLOOR = 'node:test, one process';
const VITEST = ['Vitest', 'Vitest --no-isolate'];
const RIVALS = [...VITEST, 'Playwright Test', 'pytest'];
const onNode20 = process.versions.node.startsWith('20.');

const atMost = (name, bound, measure = 'wall') => ({
  about: name,
  text: `${name} takes at most ${bound.toFixed(2)} in ${measure === 'wall' ? 'time' : measure}`,
  holds: (ratios) => ratios[name][measure] <= bound,
});
const aheadOf = (rivals) =>
  rivals.map((name) => ({
    about: name,
    text: `testjig is ahead of ${name}`,
    holds: (ratios) => ratios.testjig.wall < ratios[name].wall,
  }));
const commandAtMost = (bound) => atMost('testjig', onNode20 ? 1.9 : bound);

export const WORKLOADS = {
  command: {
    title: '50 files of 40 tests',
    runs: 7,
    shape: { files: 50, tests: 40 },
    contenders: [FLOOR, 'testjig', 'Mocha with testdeck', ...RIVALS],
    targets: [commandAtMost(1.25), ...aheadOf(RIVALS)],
  },
  async: {
    title: '50 files of 40 tests, all four fixtures async',
    runs: 15,
    shape: { files: 50, tests: 40, async: true },
    contenders: [FLOOR, 'testjig'],
    targets: [commandAtMost(1.5)],
  },
  large: {
    title: '20 files of 1,000 tests',
    runs: 5,
    shape: { files: 20, tests: 1000 },
    contenders: [FLOOR, 'testjig'],
    targets: [commandAtMost(1.25), atMost('testjig', 1.5, 'memory')],
  },
  isolated: {
    title: '50 files of 40 tests, a process per file',
    runs: 5,
    shape: { files: 50, tests: 40 },
    contenders: ['node --test', 'testjig under node --test'],
    targets: [atMost('testjig under node --test', onNode20 ? 2 : 1.3)],
  },
  single: {
    title: '1 file of 10 tests with a session fixture, under node --test',
    runs: 15,
    shape: { files: 1, tests: 10 },
    contenders: ['node --test', 'testjig under node --test'],
    targets: [atMost('testjig under node --test', 1.5)],
  },
  session: {
    title: '20 files that share a set-up of 1 s, a process per file',
    runs: 3,
    shape: { files: 20, tests: 10, setUpMs: 1000 },
    contenders: ['node --test', 'testjig under node --test'],
    targets: [atMost('testjig under node --test', 0.33)],
  },
  small: {
    title: '1 file of 10 tests',
    runs: 5,
    shape: { files: 1, tests: 10 },
    contenders: [FLOOR, 'testjig', 'Mocha with testdeck', 'Vitest', 'Playwright Test', 'pytest'],
    targets: aheadOf(['Vitest', 'Playwright Test', 'pytest']),
  },
  cold: {
    title: '1 file of 10 tests, cold caches',
    runs: 5,
    shape: { files: 1, tests: 10 },
    cold: true,
    contenders: [FLOOR, 'testjig', 'Vitest', 'Playwright Test', 'pytest'],
    targets: aheadOf(['Vitest', 'Playwright Test']),
  },
  workers: {
    title: '16 files of 5 CPU-bound tests',
    runs: 3,
    shape: { files: 16, tests: 5, work: 100 },
    contenders: ['testjig', 'testjig -n 2'],
    targets: [atMost('testjig -n 2', 1 / 1.7)],
  },
};

/** Enough to show that every contender still runs. */
export function tiny(shape) {
  return { ...shape, files: Math.min(shape.files, 2), tests: 2, setUpMs: shape.setUpMs && 10, work: shape.work && 1 };
}
