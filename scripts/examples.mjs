// Type-checks the examples, and runs each under every runner: all of them, or those named.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { buildPlugin, PLUGIN } from './example-plugin.mjs';

const root = join(import.meta.dirname, '..');
const TSC = 'node_modules/typescript/bin/tsc';
const runners = (command) => [
  ['--require', 'testjig/register', '--test', '--test-reporter=spec'],
  [command],
  [command, '-n', '2'],
];

const all = readdirSync(join(root, 'examples'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && /^(?!node_modules$)\w/.test(entry.name) && entry.name !== PLUGIN)
  .map((entry) => entry.name);
const names = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = names.find((name) => !all.includes(name));
if (unknown !== undefined) {
  console.error(`There is no example "${unknown}". The examples are ${all.join(', ')}.`);
  process.exit(1);
}

/** An example with a package.json is a project of its own, with its own packages and compiler. */
function commandsOf(name) {
  const cwd = join(root, 'examples', name);
  if (!existsSync(join(cwd, 'package.json')))
    return runners('dist/entry/cli.js').map((runner) => ({ cwd: root, args: [...runner, `examples/${name}`] }));
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd, stdio: 'inherit' });
  symlinkSync(root, join(cwd, 'node_modules/testjig'), 'junction');
  const check = [TSC, '-p', 'tsconfig.check.json'];
  return [check, ...runners('node_modules/testjig/dist/entry/cli.js')].map((args) => ({ cwd, args }));
}

buildPlugin();
const commands = [{ cwd: root, args: [TSC, '-p', 'examples'] }, ...names.flatMap(commandsOf)];
const failed = [];
for (const { cwd, args } of commands) {
  const line = `${cwd === root ? '' : `cd ${relative(root, cwd)} && `}node ${args.join(' ')}`;
  console.log(`\n$ ${line}`);
  if (spawnSync(process.execPath, args, { cwd, stdio: 'inherit' }).status !== 0) failed.push(line);
}
console.log(failed.length ? `\nFailed:\n  ${failed.join('\n  ')}` : `\nNone of ${commands.length} commands failed.`);
process.exitCode = failed.length ? 1 : 0;
