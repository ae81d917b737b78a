import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';

const PATIENCE_MS = 60_000;

export const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: String(Date.now() % 1e6) },
    jobs: { type: 'string', default: '1' },
    // Plants a fault in the project, to show that the script can fail.
    leak: { type: 'boolean' },
  },
});
export const [count, seed, jobs] = [positionals[0] ?? 200, flags.seed, flags.jobs].map(Number);
if (![count, seed + 1, jobs].every((number) => Number.isInteger(number) && number > 0)) {
  console.error('usage: npm run soak -- [count] [--seed N] [--jobs N] [--leak]');
  process.exit(2);
}

/** Numbers in [0, 1) from a linear congruential generator, so that a seed gives the same faults everywhere. */
export function randomNumbers(state) {
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  next();
  return next;
}

export function makeProject(files) {
  const dir = fs.mkdtempSync(join(tmpdir(), 'soak-'));
  fs.mkdirSync(join(dir, 'node_modules'));
  fs.symlinkSync(join(import.meta.dirname, '../..'), join(dir, 'node_modules/testjig'));
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    fs.mkdirSync(dirname(join(dir, name)), { recursive: true });
    fs.writeFileSync(join(dir, name), text);
  }
  return dir;
}

export function send(pid, signal) {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** The processes of one trial share a trace, and a temporary directory that must be empty afterwards. */
export class Trial {
  constructor(project, name) {
    this.project = project;
    this.temporary = join(project, `.${name}`);
    this.traceFile = `${this.temporary}.trace`;
    fs.mkdirSync(this.temporary);
    fs.writeFileSync(this.traceFile, '');
  }

  trace = () => fs.readFileSync(this.traceFile, 'utf8').split('\n').slice(0, -1);

  /** Says whether it came to hold. */
  until = async (holds) => {
    for (const deadline = Date.now() + PATIENCE_MS; !holds(); await sleep(10)) if (Date.now() > deadline) return false;
    return true;
  };

  /** Starts Node in a process group of its own. Its output goes beside the trace. */
  start(args) {
    const outer = Object.entries(process.env).filter(([key]) => !/^(NODE_TEST_|TESTJIG_)/.test(key));
    const env = { ...Object.fromEntries(outer), TMPDIR: this.temporary, SOAK_TRACE: this.traceFile };
    const output = fs.openSync(`${this.temporary}.output`, 'a');
    const child = spawn(process.execPath, args, {
      cwd: this.project,
      detached: true,
      stdio: ['ignore', output, output],
      env,
    });
    fs.closeSync(output);
    return child;
  }

  /** Those that are alive: all of them inherit the path of the trace. */
  processes() {
    return fs.readdirSync('/proc').flatMap((pid) => {
      try {
        const read = (name) => fs.readFileSync(`/proc/${pid}/${name}`, 'utf8').split('\0');
        const ours = /^\d+$/.test(pid) && read('environ').includes(`SOAK_TRACE=${this.traceFile}`);
        return ours ? [{ pid: Number(pid), command: read('cmdline').join(' ').trim() }] : [];
      } catch {
        return [];
      }
    });
  }

  /** Waits for every process to end, kills those that do not, and names them and the files that are left. */
  async leftovers() {
    await this.until(() => this.processes().length === 0);
    const left = this.processes();
    for (const { pid } of left) send(pid, 'SIGKILL');
    const files = fs.readdirSync(this.temporary);
    return [...left.map(({ command }) => `left running: ${command}`), ...files.map((file) => `left on disk: ${file}`)];
  }
}
