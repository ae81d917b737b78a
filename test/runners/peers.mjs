// The other runners, and how to start each in a throwaway project. `npm run peers` installs them.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'node:test';
import { project } from '../support/project.mjs';

function peer(name, script) {
  const folder = join(import.meta.dirname, 'peers', name);
  return { folder, bin: join(folder, 'node_modules', script) };
}
const STATUSES = { passed: 'pass', failed: 'fail', pending: 'skip', skipped: 'skip', todo: 'todo' };

function jestResults({ testResults }) {
  return testResults.flatMap(({ assertionResults }) =>
    assertionResults.map(({ status, title }) => `${STATUSES[status]} ${title}`),
  );
}

const mocha = {
  name: 'Mocha',
  kind: 'mocha',
  ...peer('node20', 'mocha/bin/mocha.js'),
  args: ['--require', 'testjig/mocha'],
  json: ['--reporter', 'json', '--reporter-option', 'output=report.json'],
  results: ({ passes, failures, pending }) =>
    Object.entries({ pass: passes, fail: failures, skip: pending }).flatMap(([status, tests]) =>
      tests.map(({ title }) => `${status} ${title}`),
    ),
  workers: ['--parallel', '--jobs=2'],
  oneWorker: [],
  filter: '--grep',
  timeout: '--timeout',
  watch: ['--watch'],
  globals: '',
};

const vitest = (name, folder) => ({
  name,
  kind: 'vitest',
  ...peer(folder, 'vitest/vitest.mjs'),
  args: [],
  files: { 'vitest.config.ts': "import testjig from 'testjig/vitest'; export default { plugins: [testjig()] };" },
  json: ['--reporter=default', '--reporter=json', '--outputFile=report.json'],
  results: jestResults,
  workers: ['--maxWorkers=2'],
  oneWorker: ['--maxWorkers=1'],
  filter: '-t',
  timeout: '--testTimeout',
  watch: ['--watch'],
  globals: "import { it, expect } from 'vitest';",
});

const jest = {
  name: 'Jest',
  kind: 'jest',
  ...peer('node20', 'jest/bin/jest.js'),
  args: ['--preset', 'testjig', '--cacheDirectory=node_modules/.cache/jest', '--no-watchman'],
  json: ['--json', '--outputFile=report.json'],
  results: jestResults,
  // With a memory limit Jest uses workers however few and quick the files are.
  workers: ['--maxWorkers=2', '--workerIdleMemoryLimit=4GB'],
  oneWorker: ['--runInBand'],
  filter: '-t',
  timeout: '--testTimeout',
  watch: ['--watchAll'],
  globals: '',
};

const hasNode22 = Number.parseInt(process.versions.node) >= 22;
export const RUNNERS = [mocha, hasNode22 ? vitest('Vitest 5', 'node22') : vitest('Vitest 4', 'node20'), jest];

/** Declares `tests` once for each runner, or for those of one kind. */
export function underEach(tests, kind) {
  for (const runner of RUNNERS.filter((one) => (kind ?? one.kind) === one.kind)) {
    const missing = !existsSync(runner.bin) && `${runner.name} is not installed: npm run peers`;
    if (missing && process.env.REQUIRE_PROGRAMS) throw new Error(missing);
    describe(`under ${runner.name}`, { skip: missing }, () => tests(runner));
  }
}

const NAMES = 'defineConfig dependsOn fixture parametrize retry scope skip suite test timeout todo uses xfail';

/** Adds the imports on the first line of each TypeScript source, so that line numbers stay as written. */
export function withImports(name, source) {
  if (!name.endsWith('.ts')) return source;
  const log = `${'../'.repeat(name.split('/').length - 1) || './'}log.cjs`;
  const imports = [
    `import { ${NAMES.split(' ').join(', ')} } from 'testjig';`,
    `import { log } from '${log}';`,
    "import assert from 'node:assert/strict';",
    "import { setTimeout as sleep } from 'node:timers/promises';",
  ];
  return `${imports.join(' ')} ${source}`;
}

/** A project for `runner`. Its `run` also gives the reported tests, sorted, as `pass name` and so on. */
export function projectFor(t, runner, files) {
  const sources = Object.entries(files).map(([name, source]) => [name, withImports(name, source)]);
  const made = project(t, { ...runner.files, ...Object.fromEntries(sources) });
  const start = (args = [], { node = [], env = {} } = {}) =>
    // Mocha looks for what it is to require from its own folder, which is not in the project.
    made.start([...node, runner.bin, ...runner.args, ...args], {
      env: { NODE_PATH: join(made.dir, 'node_modules'), ...env },
    });
  async function run(args = [], options = {}) {
    made.write('report.json', '');
    const ended = await start([...runner.json, ...args], options).done;
    const report = made.read('report.json');
    // Mocha's JSON reporter prints nothing.
    const output = runner.kind === 'mocha' ? ended.output + report : ended.output;
    return {
      ...ended,
      output,
      report: report && JSON.parse(report),
      results: report ? runner.results(JSON.parse(report)).sort() : [],
    };
  }
  return { ...made, start, run, edit: (name, source) => made.write(name, withImports(name, source)) };
}
