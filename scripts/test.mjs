// Runs the project's own tests: all of them, or the files and folders named. Other arguments go to Node.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const args = process.argv.slice(2);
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
const node = ['--require', 'testjig/register', '--test', `--test-concurrency=${availableParallelism()}`];
const reporter = flags.some((flag) => flag.startsWith('--test-reporter=')) ? [] : ['--test-reporter=spec'];
const { status } = spawnSync(process.execPath, [...node, ...reporter, ...flags, ...files], {
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
