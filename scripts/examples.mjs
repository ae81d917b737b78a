// Type-checks the examples, and runs each under every runner: all of them, or those named.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const COMMAND = 'dist/entry/cli.js';
const RUNNERS = [['--require', 'testjig/register', '--test', '--test-reporter=spec'], [COMMAND], [COMMAND, '-n', '2']];

const all = readdirSync(join(root, 'examples'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && /^(?!node_modules$)\w/.test(entry.name))
  .map((entry) => entry.name);
const names = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = names.find((name) => !all.includes(name));
if (unknown !== undefined) {
  console.error(`There is no example "${unknown}". The examples are ${all.join(', ')}.`);
  process.exit(1);
}

const commands = [
  ['node_modules/typescript/bin/tsc', '-p', 'examples'],
  ...names.flatMap((name) => RUNNERS.map((runner) => [...runner, `examples/${name}`])),
];
const failed = [];
for (const args of commands) {
  const line = `node ${args.join(' ')}`;
  console.log(`\n$ ${line}`);
  if (spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' }).status !== 0) failed.push(line);
}
console.log(failed.length ? `\nFailed:\n  ${failed.join('\n  ')}` : `\nNone of ${commands.length} commands failed.`);
process.exitCode = failed.length ? 1 : 0;
