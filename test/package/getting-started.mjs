// Follows docs/getting-started.md as its reader does: each file and each command, in the page's order.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { filesOf } from '../docs/manual.mjs';
import { send } from '../support/project.mjs';

const outer = Object.entries(process.env).filter(
  ([name]) => !/^(NODE_TEST_|TESTJIG_|npm_|CI$|GITHUB_ACTIONS$|FORCE_COLOR$)/.test(name),
);
const env = { ...Object.fromEntries(outer), NO_COLOR: '1', npm_config_offline: 'true' };

/** The page's two edits, and then its Ctrl-C. */
async function watch(command, dir, printedOnRebuild) {
  const child = spawn(command, { cwd: dir, env, shell: true, detached: true });
  const closed = once(child, 'close');
  const stop = () => child.exitCode ?? child.signalCode ?? send(-child.pid, 'SIGTERM');
  const hung = setTimeout(stop, 180_000);
  const keeperRecord = join(dir, '.testjig/keeper/address.json');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));

  async function round() {
    while (!output.includes('Waiting for changes')) {
      assert.equal(child.exitCode ?? child.signalCode, null, output);
      await sleep(20);
    }
    const text = output;
    output = '';
    return text;
  }
  function edit(name, from, to) {
    writeFileSync(join(dir, name), readFileSync(join(dir, name), 'utf8').replace(from, to));
    return round();
  }

  try {
    assert.match(await round(), /Starting the database[^]*3 passed/);
    const broken = await edit('src/cart.ts', '+=', '-=');
    assert.match(broken, /3 failed/);
    const mended = await edit('src/cart.ts', '-=', '+=');
    assert.match(mended, /3 passed/);
    assert.doesNotMatch(broken + mended, /Starting the database|Rebuilding/);
    const seeded = await edit('test/seed.ts', ']]', "], ['rice', 2]]");
    assert.ok(seeded.includes(printedOnRebuild), seeded);
    assert.match(seeded, /Starting the database[^]*2 passed/);
    assert.equal(existsSync(keeperRecord), true);
    process.kill(-child.pid, 'SIGINT');
    await closed;
    assert.equal(existsSync(keeperRecord), false, output);
  } finally {
    clearTimeout(hung);
    stop();
    await closed;
  }
}

/** `install` stands in for `npm install`, so that nothing is downloaded. It is given that command's packages. */
export async function followGettingStarted(text, dir, install) {
  function run(command) {
    const { status, stdout, stderr } = spawnSync(command, { cwd: dir, env, shell: true, encoding: 'utf8' });
    assert.equal(status, 0, `${command}\n${stdout}${stderr}`);
    return stdout;
  }

  const [, printedOnRebuild] = /^```text\n(.*)/m.exec(text);
  let hasWatched = false;
  for (const [block, language, body] of text.matchAll(/^```(sh|ts)\n([^]*?)\n```$/gm)) {
    for (const [name, source] of Object.entries(filesOf({ name: 'getting-started.md', text: block }))) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), source);
    }
    for (const command of language === 'sh' ? body.split('\n') : []) {
      if (command.startsWith('npm install --save-dev ')) install(command.split(' ').slice(3));
      else if (command.endsWith('--watch')) {
        await watch(command, dir, printedOnRebuild);
        hasWatched = true;
      } else if (command.includes('testjig')) assert.match(run(command), /1 passed|pass 1\b/);
      else run(command);
    }
  }
  assert.ok(hasWatched);
  // The page's own check came before the database's files.
  run('npx tsc --noEmit');
}
