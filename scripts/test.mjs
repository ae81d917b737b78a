// Runs the project's own tests: all of them, or the files and folders named. Other flags go to Node.
// With --node-dependent it runs those that are worth running on every Node.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const NODE_DEPENDENT = [
  'test/platform',
  'test/loader',
  'test/discover',
  'test/builtins/mock.test.mjs',
  'test/runners/job.test.mjs',
  'test/runners/node.test.mjs',
  'test/worker/setup.test.mjs',
  'test/worker/setup-fixture.test.mjs',
  'test/worker/signals.test.mjs',
];

const args = process.argv.slice(2).flatMap((arg) => (arg === '--node-dependent' ? NODE_DEPENDENT : arg));
const flags = args.filter((arg) => arg.startsWith('-'));
const paths = args.filter((arg) => !arg.startsWith('-'));

// The files are listed here, so that a fault in the product's own discovery cannot hide a test.
const files = (paths.length ? paths : ['test']).flatMap((path) =>
  statSync(path).isDirectory()
    ? readdirSync(path, { recursive: true })
        .filter((name) => /\.test\.m?[jt]s$/.test(name) && !name.includes('node_modules'))
        .map((name) => join(path, name))
    : path,
);

const mapped = new Set();

/**
 * Each process leaves about a megabyte of coverage, and c8 holds all of it in memory at once. Most is of Node's own
 * code, of packages, and the same source maps again.
 */
function trimCoverage(folder) {
  const isOurs = (url) => url.startsWith(new URL('../dist/', import.meta.url).href);
  for (const name of readdirSync(folder).filter((each) => each.startsWith('coverage-'))) {
    let report;
    try {
      report = JSON.parse(readFileSync(join(folder, name), 'utf8'));
    } catch {
      // It is still being written, or its process was killed.
      continue;
    }
    const maps = Object.entries(report['source-map-cache'] ?? {}).filter(([url]) => isOurs(url) && !mapped.has(url));
    for (const [url] of maps) mapped.add(url);
    const result = report.result.filter(({ url }) => isOurs(url));
    const trimmed = { result, 'source-map-cache': Object.fromEntries(maps) };
    writeFileSync(join(folder, `trimmed-${name}`), JSON.stringify(trimmed));
    rmSync(join(folder, name));
  }
}

// More files than cores, since many tests wait for a signal or a grace period.
const node = ['--require', 'testjig/register', '--test', `--test-concurrency=${2 * availableParallelism()}`];
const reporter = flags.some((flag) => flag.startsWith('--test-reporter=')) ? [] : ['--test-reporter=spec'];
const runner = spawn(process.execPath, [...node, ...reporter, ...flags, ...files], {
  stdio: 'inherit',
  // No test speaks TLS, and with this set Node 20 reads every certificate at each start, which doubles its cost.
  env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
});
if (process.env.NODE_V8_COVERAGE) setInterval(trimCoverage, 1000, process.env.NODE_V8_COVERAGE).unref();
const [code] = await once(runner, 'exit');
process.exitCode = code ?? 1;
