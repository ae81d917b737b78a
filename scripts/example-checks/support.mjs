// These checks run copies of the examples, so that they can add tests to them and break them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { NODE_TEST, packageRoot, project } from '../../test/support/project.mjs';
import { packedPlugin } from '../example-plugin.mjs';

// Only servers that these checks have started are used.
delete process.env.TEST_POSTGRES_URL;

const COMMAND = ['node_modules/testjig/dist/entry/cli.js', '--reporter', 'tap'];
export const RUNNERS = { 'node --test': NODE_TEST, testjig: COMMAND, 'testjig -n 2': [...COMMAND, '-n', '2'] };

/** A project that holds the example `name` and `files`. The PostgreSQL plugin is installed from its tarball. */
export function copyOfExample(t, name, files) {
  const copy = project(t, files);
  for (const part of [name, 'find-program.mts', 'tsconfig.json']) {
    const filter = (path) => basename(path) !== '.testjig';
    cpSync(join(packageRoot, 'examples', part), join(copy.dir, part), { recursive: true, filter });
  }
  for (const dependency of ['pg', 'playwright-core']) {
    symlinkSync(join(packageRoot, 'node_modules', dependency), join(copy.dir, 'node_modules', dependency));
  }
  const installed = join(copy.dir, 'node_modules/testjig-example-postgres');
  if (name === 'postgres') {
    mkdirSync(installed);
    execFileSync('tar', ['-xz', '--strip-components=1', '-C', installed], { input: packedPlugin() });
  }
  function edit(file, from, to) {
    assert.ok(copy.read(file).includes(from), `${file} no longer has: ${from}`);
    copy.write(file, copy.read(file).replace(from, to));
  }
  const hidePrograms = () =>
    name === 'postgres'
      ? edit('node_modules/testjig-example-postgres/dist/cluster.js', `(folder, 'initdb')`, `(folder, 'no-initdb')`)
      : edit('find-program.mts', 'resolve(folder, name)', `resolve(folder, 'no-' + name)`);
  return { ...copy, edit, hidePrograms };
}

/** How many tests of a run ended in each way. */
export function tally({ results }) {
  const counts = {};
  for (const [status] of results.map((result) => result.split(' '))) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

export function assertPassed(run, count) {
  assert.deepEqual({ code: run.code, ...tally(run) }, { code: 0, pass: count }, run.output);
  assert.doesNotMatch(run.output, /warning/i);
}
