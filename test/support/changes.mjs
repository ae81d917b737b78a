// A project that is edited between runs of the command, or under one that stays up.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot, project } from './project.mjs';

const BIN = join(packageRoot, 'dist/entry/cli.js');
const IMPORTS = `import { defineConfig, fixture, inputs, parametrize, scope, skip, suite, test, uses } from 'testjig';
  import * as fs from 'node:fs'; import { execFileSync } from 'node:child_process';
  const log = (line) => fs.appendFileSync(process.env.TRACE, line + '\\n');`.replaceAll('\n', '');

export const CONFIG = `export default defineConfig({ unwatched: ['trace.txt'] });`;

/** A test file with one test, which traces its name. */
export const testFile = (name, { head = '', marks = '', body = '' } = {}) =>
  `${head} @suite class S { @test ${marks} async t({ request }) { log('${name}'); ${body} } }`;

/** TypeScript files get their imports. `edit` deletes a file that is given as `null`. */
export function changingProject(t, files) {
  const running = [];
  // Before the folder goes.
  t.after(() => Promise.all(running.map((command) => command.stop('SIGTERM'))));
  const box = project(t);
  const env = { TRACE: join(box.dir, 'trace.txt') };

  function edit(edits = {}) {
    for (const [name, text] of Object.entries(edits)) {
      if (text === null) rmSync(join(box.dir, name), { recursive: true });
      else box.write(name, name.endsWith('.ts') ? `${IMPORTS} ${text}` : text);
    }
  }

  function takeTrace() {
    const trace = box.trace();
    box.write('trace.txt', '');
    return trace.sort().join(' ');
  }

  /** Makes the edits, and runs `--changed`. `ran` is the sorted trace. */
  async function changed(edits, ...flags) {
    edit(edits);
    const result = await box.run([BIN, '--changed', ...flags], { env });
    return { ...result, ran: takeTrace() };
  }

  /** `until` gives the output up to the next mention of its text. */
  function start(flags, { cwd = '.' } = {}) {
    const outer = Object.entries(process.env).filter(
      ([name]) => !/^(NODE_TEST_|TESTJIG_|CI$|GITHUB_ACTIONS$)/.test(name),
    );
    const child = spawn(process.execPath, [BIN, ...flags], {
      cwd: join(box.dir, cwd),
      env: { ...Object.fromEntries(outer), ...env, NO_COLOR: '1' },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    const closed = once(child, 'close');
    let [output, isClosed, wake] = ['', false, () => {}];
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text) => wake((output += text)));
    void closed.then(() => wake((isClosed = true)));
    const command = {
      pid: child.pid,
      ended: closed.then(([code]) => ({ code, output })),
      async until(text) {
        const hung = setTimeout(() => child.kill('SIGTERM'), 120_000);
        for (;;) {
          if (output.includes(text) || isClosed) break;
          await new Promise((resolve) => (wake = resolve));
        }
        clearTimeout(hung);
        assert(output.includes(text), `It ended before "${text}":\n${output}`);
        const seen = output.slice(0, output.indexOf(text) + text.length);
        output = output.slice(seen.length);
        return seen;
      },
      stop(signal) {
        child.kill(signal);
        return command.ended;
      },
    };
    running.push(command);
    return command;
  }

  edit({ 'testjig.config.ts': CONFIG, ...files });
  return { ...box, edit, takeTrace, changed, start };
}
