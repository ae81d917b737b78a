// A throwaway user project with the built package linked in, for the tests that need real processes.
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const packageRoot = join(import.meta.dirname, '../..');
export const NODE_TEST = ['--require', 'testjig/register', '--test', '--test-reporter=tap'];

const STARTING_FILES = {
  'package.json': '{ "type": "module" }',
  'trace.txt': '',
  'log.cjs': `const { appendFileSync } = require('node:fs');
    exports.log = (line) => appendFileSync(__dirname + '/trace.txt', line + '\\n');`,
};

/** For a test file whose processes reach few lines that others miss: under c8, each costs half as much again. */
export function withoutCoverage() {
  delete process.env.NODE_V8_COVERAGE;
}

/** Signals a process, or a group by its negative id. Says whether it was there: it may end just before we hear so. */
export function send(pid, signal) {
  try {
    return process.kill(pid, signal);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
    return false;
  }
}

/** Writes `files` to a new folder, which goes when the test `t` ends. Sources trace with `log` of `./log.cjs`. */
export function project(t, files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'testjig-test-')));
  // A host that outlives its killed runner may still be writing to the cache.
  t.after(() => rm(dir, { recursive: true, force: true, maxRetries: 5 }));

  function write(name, text) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), text);
  }
  const read = (name) => readFileSync(join(dir, name), 'utf8');
  const trace = () => read('trace.txt').split('\n').slice(0, -1);

  /** Starts Node in a process group of its own. `signal` reaches that process, or with `group` all of its group. */
  function start(args = NODE_TEST, { env = {}, cwd = '.', node = process.execPath, uid, gid } = {}) {
    write('trace.txt', '');
    const outer = Object.entries(process.env).filter(
      ([name]) => !/^(NODE_TEST_|TESTJIG_|CI$|GITHUB_ACTIONS$|FORCE_COLOR$)/.test(name),
    );
    const child = spawn(node, args, {
      uid,
      gid,
      cwd: join(dir, cwd),
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
      env: { ...Object.fromEntries(outer), NO_COLOR: '1', ...env },
    });
    let output = '';
    let ended = false;
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text) => (output += text));
    const signal = (name, { group = false } = {}) => send(group ? -child.pid : child.pid, name);
    const hung = setTimeout(() => signal('SIGKILL', { group: true }), 180_000);
    const done = new Promise((resolve) => {
      child.on('close', (code, endedBy) => {
        ended = true;
        clearTimeout(hung);
        resolve({ code, signal: endedBy, output, trace: trace(), results: resultsOf(output) });
      });
    });
    async function traced(line) {
      while (!trace().includes(line)) {
        if (ended) throw new Error(`The run ended before it traced "${line}":\n${output}`);
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
    }
    return { pid: child.pid, done, signal, traced };
  }

  for (const [name, text] of Object.entries({ ...STARTING_FILES, ...files })) write(name, text);
  mkdirSync(join(dir, 'node_modules'), { recursive: true });
  symlinkSync(packageRoot, join(dir, 'node_modules/testjig'), 'junction');
  return { dir, write, read, trace, start, run: (args, options) => start(args, options).done };
}

/** The tests of a TAP report, without its suites, each as `pass name`, `fail name`, `skip name` or `todo name`. */
function resultsOf(output) {
  const points = output.matchAll(/^( *)(not )?ok \d+ - (.*?)(?: # (SKIP|TODO).*)?\n\1 {2}---\n([^]*?)^\1 {2}\.\.\.$/gm);
  return [...points]
    .filter((point) => !point[5].includes("type: 'suite'"))
    .map(([, , not, name, directive]) => `${directive?.toLowerCase() ?? (not ? 'fail' : 'pass')} ${name}`);
}
