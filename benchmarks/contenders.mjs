// How each contender is started, and how its output says that every test passed.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { WORK } from './measure.mjs';
import * as suites from './suites.mjs';

const node = process.execPath;
const packageRoot = join(import.meta.dirname, '..');
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const peer = (path) => join(import.meta.dirname, 'node_modules', path);
const command = join(WORK, 'node_modules/testjig', manifestOf(packageRoot).bin.testjig);

const said = (pattern) => (output) => Number(pattern.exec(output)?.[1]);
/** The dot reporter is node:test's cheapest. It prints one for each test, and one for each file's suite. */
const dots = (output, shape) => (output.includes('X') ? NaN : output.split('.').length - 1 - shape.files);
const PASSED = said(/(\d+) passed/);
const clear =
  (...folders) =>
  (dir) =>
    folders.forEach((name) => rmSync(join(dir, name), { recursive: true, force: true }));

const testjig = (...args) => ({
  suite: suites.testjig,
  argv: [node, command, ...args],
  passed: PASSED,
  clearCache: clear('node_modules/.cache'),
});
const vitest = (...args) => ({
  suite: suites.vitest,
  argv: [node, peer('vitest/vitest.mjs'), 'run', '--reporter=dot', ...args],
  passed: said(/Tests +(\d+) passed/),
  clearCache: clear('node_modules/.vite', 'node_modules/.vitest'),
  missing: () => (Number.parseInt(process.versions.node) < 22 ? 'it needs Node 22' : undefined),
});

export const CONTENDERS = {
  'node:test, one process': { suite: suites.bare, argv: [node, '--test-reporter=dot', 'all.js'], passed: dots },
  'node --test': { suite: suites.bare, argv: [node, '--test', '--test-reporter=dot'], passed: dots },
  testjig: testjig(),
  'testjig -n 2': testjig('-n', '2'),
  'testjig under node --test': {
    suite: suites.testjig,
    argv: [node, '--require', 'testjig/register', '--test', '--test-reporter=dot'],
    passed: dots,
  },
  Vitest: vitest(),
  'Vitest --no-isolate': vitest('--no-isolate'),
  'Playwright Test': {
    suite: suites.playwright,
    argv: [node, peer('@playwright/test/cli.js'), 'test', '--reporter=dot'],
    env: (dir) => ({ PWTEST_CACHE_DIR: join(dir, 'node_modules/.cache') }),
    passed: PASSED,
    clearCache: clear('node_modules/.cache'),
  },
  'Mocha with testdeck': {
    suite: suites.testdeck,
    argv: [node, '--import', 'tsx', peer('mocha/bin/mocha.js'), '--reporter=dot', '*.test.ts'],
    passed: said(/(\d+) passing/),
  },
  pytest: {
    suite: suites.pytest,
    argv: [...pytestCommand(), '-q'],
    env: () => ({ PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1', PYTHONDONTWRITEBYTECODE: '' }),
    passed: PASSED,
    clearCache: clear('__pycache__', '.pytest_cache'),
    missing: () => (pytestVersion() ? undefined : 'it is not on the PATH'),
  },
};

/** A version manager's shim is a shell script, whose start would be counted against pytest. */
function pytestCommand() {
  const { stdout } = spawnSync('pyenv', ['which', 'pytest'], { encoding: 'utf8' });
  return [stdout?.trim() || 'pytest'];
}

function pytestVersion() {
  return spawnSync('pytest', ['--version'], { encoding: 'utf8' }).stdout?.trim();
}

export function versions() {
  const peers = ['vitest', '@playwright/test', 'mocha', '@testdeck/mocha', 'tsx', 'rxjs', 'effect'].map(
    (name) => `${name} ${manifestOf(peer(name)).version}`,
  );
  return [`Node ${process.versions.node}`, ...peers, pytestVersion()].filter(Boolean).join(', ');
}
