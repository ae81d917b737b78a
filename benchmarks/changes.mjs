// What --watch and --changed cost. `plain` needs --base, an earlier build of testjig.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { measure, WORK, writeProject } from './measure.mjs';
import { interleaved, options, printTable, runsOr, shown } from './rounds.mjs';

const RUNS = runsOr(9);
const TESTJIG = join(WORK, 'node_modules/testjig/dist/entry/cli.js');
const VITEST = join(import.meta.dirname, 'node_modules/vitest/vitest.mjs');

const numbered = (count, entryOf) => Object.fromEntries(Array.from({ length: count }, (_, index) => entryOf(index)));
const SMALL = { 'a.test.ts': `import { suite, test } from 'testjig'; @suite class A { @test passes() {} }` };

/** Each test file imports a few modules, and each module two of those before it. */
const large = ({ files, modules }) => ({
  ...numbered(modules, (n) => {
    const imports = n === 0 ? [] : [n >> 1, Math.floor(n / 3)];
    const head = imports.map((other, at) => `import { value as v${at} } from './m${other}.ts';`).join('\n');
    return [
      `m${n}.ts`,
      `${head}\nexport const value: number = ${['1', ...imports.map((_, at) => `v${at}`)].join(' + ')};`,
    ];
  }),
  ...numbered(files, (n) => [
    `f${n}.test.ts`,
    `import assert from 'node:assert'; import { fixture, suite, test } from 'testjig';
    ${[0, 1, 2].map((at) => `import { value as v${at} } from './m${(n * 3 + at) % modules}.ts';`).join('\n')}
    @suite class S { @fixture sum() { return v0 + v1 + v2; }
      ${[0, 1, 2, 3, 4].map((at) => `@test t${at}({ sum }) { assert.equal(typeof sum, 'number'); }`).join('\n')} }`,
  ]),
});

function timed(dir, flags, expected, command = TESTJIG) {
  const sample = measure([process.execPath, command, ...flags], dir);
  const { output } = sample;
  if (!expected.test(output)) throw new Error(`testjig ${flags.join(' ')} did not print ${expected}:\n${output}`);
  return sample;
}

/** `save` edits app.ts, and gives the seconds until the verdict. */
async function watching(dir, args, { verdict, waiting }) {
  const env = { ...process.env, CI: undefined, NO_COLOR: '1' };
  const child = spawn(process.execPath, args, { cwd: dir, env, stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
  async function until(pattern) {
    for (;;) {
      if (pattern.test(output)) return;
      if (child.exitCode !== null) throw new Error(`${args.join(' ')} ended:\n${output}`);
      await Promise.race([once(child.stdout, 'data'), closed]);
    }
  }
  await until(waiting);
  return {
    async save(round) {
      // As a person would, it leaves both watchers time to get ready.
      await sleep(1500);
      output = '';
      const started = performance.now();
      writeFileSync(join(dir, 'app.ts'), `export const version: number = ${round + 1};`);
      await until(verdict);
      const wall = (performance.now() - started) / 1000;
      await until(waiting);
      return { wall };
    },
    stop: () => child.kill('SIGTERM') && closed,
  };
}

export const CHANGES = {
  async save() {
    const app = { 'app.ts': 'export const version: number = 0;' };
    const head = (n) =>
      `import assert from 'node:assert'; ${n ? 'const version = 0;' : `import { version } from './app.ts';`}`;
    const ours = writeProject('save testjig', {
      ...app,
      'server.ts': `import { setTimeout as sleep } from 'node:timers/promises'; import { fixture, scope } from 'testjig';
        export class Server { @fixture @scope('warm') async url() { await sleep(2000); return 'up'; } }`,
      ...numbered(20, (n) => [
        `f${n}.test.ts`,
        `${head(n)} import { suite, test, uses } from 'testjig'; import { Server } from './server.ts';
        @suite class S extends uses(Server) { @test answers({ url }) { assert.ok(url && version >= 0); } }`,
      ]),
    });
    const theirs = writeProject('save vitest', {
      ...app,
      ...numbered(20, (n) => [
        `f${n}.test.ts`,
        `${head(n)} import { test } from 'vitest'; test('answers', () => { assert.ok(version >= 0); });`,
      ]),
    });
    const watchers = [];
    try {
      watchers.push(
        await watching(theirs, [VITEST, 'watch'], { verdict: /Tests +1 passed/, waiting: /Waiting for file/ }),
      );
      watchers.push(
        await watching(ours, [TESTJIG, '--watch'], { verdict: /\n1 passed/, waiting: /Waiting for changes/ }),
      );
      const times = await interleaved(
        RUNS,
        watchers.map(({ save }) => save),
      );
      return ['Save to verdict, with a warm set-up of 2 s', "Vitest's watch, with no set-up", times, 0.6];
    } finally {
      await Promise.all(watchers.map(({ stop }) => stop()));
    }
  },

  async nothing() {
    const shape = options.tiny ? { files: 4, modules: 10 } : { files: 2000, modules: 5000 };
    const [small, dir] = [writeProject('small', SMALL), writeProject('nothing', large(shape))];
    timed(dir, ['--changed'], /passed/);
    const times = await interleaved(RUNS, [
      () => timed(small, [], /1 passed/),
      () => timed(dir, ['--changed'], /nothing has changed/),
    ]);
    return [`Nothing changed, ${shape.files} test files and ${shape.modules} modules`, 'one small file', times, 3];
  },

  async recording() {
    const shape = options.tiny ? { files: 4, modules: 10 } : { files: 400, modules: 1000 };
    const dir = writeProject('recording', large(shape));
    const all = new RegExp(`\\b${shape.files * 5} passed`);
    const times = await interleaved(RUNS, [
      () => timed(dir, [], all),
      (round) => {
        // Nothing imports it, so every file runs.
        writeFileSync(join(dir, 'round.txt'), String(round));
        return timed(dir, ['--changed'], all);
      },
    ]);
    return [`A full run of ${shape.files} files that records its inputs`, 'one that does not', times, 1.1];
  },

  async plain() {
    const [ours, base] = [writeProject('small', SMALL), writeProject('small base', SMALL)];
    const copy = join(base, 'node_modules/testjig');
    for (const name of ['package.json', 'dist'])
      cpSync(resolve(options.base, name), join(copy, name), { recursive: true });
    symlinkSync(resolve(options.base, 'node_modules'), join(copy, 'node_modules'), 'junction');
    const times = await interleaved(RUNS, [
      () => timed(base, [], /1 passed/, join(copy, 'dist/entry/cli.js')),
      () => timed(ours, [], /1 passed/),
    ]);
    return ['One small file, with none of these flags', 'the base', times, 1];
  },
};

export async function compareChanges(onlyRow) {
  const isLeftOut = (name) => (name === 'plain' && !options.base) || (name === 'save' && options.ours);
  const [rows, verdicts] = [[], []];
  for (const name of onlyRow ? [onlyRow] : Object.keys(CHANGES).filter((row) => !isLeftOut(row))) {
    const [what, against, medians, bound] = await CHANGES[name]();
    const [theirs, ours] = medians.map((of) => of('wall'));
    rows.push([what, ours.toFixed(3), against, theirs.toFixed(3), shown(ours / theirs)]);
    verdicts.push({ text: `changes:${name} has a ratio of at most ${shown(bound)}`, met: ours / theirs <= bound });
  }
  printTable(
    `Running only what changed (${RUNS} runs)`,
    ['What', 'Seconds', 'Against', 'Seconds', 'Ratio'],
    rows,
    verdicts,
  );
}
