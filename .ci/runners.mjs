// The conformance corpus under Mocha, Vitest and Jest, with testjig installed from its tarball beside each.
// Usage: node .ci/runners.mjs SHARED_FOLDER [mocha] [vitest] [jest]. It needs `npm run build` and `npm run peers`.
import { execFileSync, spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { RUNNERS } from '../test/runners/peers.mjs';

const [shared, ...kinds] = process.argv.slice(2);
if (!shared) throw new Error('Usage: node .ci/runners.mjs SHARED_FOLDER [mocha] [vitest] [jest]');
const corpus = resolve(shared, 'conformance');
const { emit } = await import(pathToFileURL(join(corpus, 'emit.mjs')));
const { judgeResults, judgeTrace } = await import(pathToFileURL(join(corpus, 'judge.mjs')));

/** How many suites of each file run under a runner that isolates its files, and so is slow to start. */
const ISOLATED_SUITES = 15;
const LIMIT_MS = 120_000;
const TSCONFIG = { compilerOptions: { target: 'es2022', experimentalDecorators: true, emitDecoratorMetadata: true } };

const work = realpathSync(mkdtempSync(join(tmpdir(), 'testjig-runners-')));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));
const npm = (cwd, ...args) => execFileSync('npm', [...args, '--ignore-scripts', '--silent'], { cwd, encoding: 'utf8' });

/** From a copy without `prepare`, which would build dist/ again. */
function pack() {
  const [root, copy] = [join(import.meta.dirname, '..'), join(work, 'package')];
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  for (const name of ['dist', 'src']) cpSync(join(root, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  return join(copy, npm(copy, 'pack').trim());
}
const tarball = pack();

/** A copy of the folder that holds the runner, with the tarball installed in it. */
const installed = new Map();
function install({ folder }) {
  if (installed.has(folder)) return installed.get(folder);
  const home = join(work, `home-${installed.size}`);
  cpSync(folder, home, { recursive: true, verbatimSymlinks: true });
  npm(home, 'install', '--prefer-offline', '--no-audit', '--no-fund', tarball);
  installed.set(folder, home);
  return home;
}

function suitesFor(isolated) {
  return ['lifecycle', 'params', 'regroup', 'override'].flatMap((name) =>
    readFileSync(join(corpus, `${name}.jsonl`), 'utf8')
      .trim()
      .split('\n')
      .slice(0, isolated ? ISOLATED_SUITES : Infinity)
      .map((line) => JSON.parse(line)),
  );
}

async function faultOf(runner, home, suite, isolated) {
  const dir = join(home, `${runner.kind}-${suite.name}`);
  const empty = { trace: '', 'report.json': '' };
  const manifests = { 'package.json': '{ "type": "module" }', 'tsconfig.json': JSON.stringify(TSCONFIG) };
  mkdirSync(dir);
  for (const [name, text] of Object.entries({ ...empty, ...manifests, ...runner.files, ...emit(suite) }))
    writeFileSync(join(dir, name), text);

  const files = isolated ? [] : suite.files.map(({ name }) => `${name}.test.ts`);
  const args = [runner.bin.replace(runner.folder, home), ...runner.args, ...runner.json, ...files];
  // With extra certificates, Node 20 takes twice as long to start.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, TRACE: join(dir, 'trace') };
  const child = spawn(process.execPath, args, { cwd: dir, env, stdio: ['ignore', 'pipe', 'pipe'], timeout: LIMIT_MS });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const code = await new Promise((done) => child.on('close', done));

  const [trace, report] = Object.keys(empty).map((name) => readFileSync(join(dir, name), 'utf8'));
  if (!report) return `no report, exit code ${code}:\n${output}`;
  const results = runner.results(JSON.parse(report)).map((line) => [line.slice(5), line.slice(0, 4)]);
  const shouldFail = Object.values(suite.outcomes).some((outcome) => outcome !== 'pass');
  return (
    judgeTrace(suite, trace.split('\n').filter(Boolean), isolated) ??
    judgeResults(suite, results) ??
    ((code !== 0) === shouldFail ? undefined : `exit code ${code}`)
  );
}

for (const kind of kinds.length ? kinds : RUNNERS.map((runner) => runner.kind)) {
  const runner = RUNNERS.find((one) => one.kind === kind);
  const [home, isolated, started] = [install(runner), kind !== 'mocha', Date.now()];
  const queue = suitesFor(isolated);
  const total = queue.length;
  let matched = 0;
  async function drain() {
    for (let suite; (suite = queue.shift());) {
      const fault = await faultOf(runner, home, suite, isolated);
      if (fault) console.log(`${runner.name}, ${suite.name}: ${fault}`);
      else matched++;
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, drain));
  console.log(`${runner.name}: ${matched} of ${total} suites match (${Math.round((Date.now() - started) / 1000)} s)`);
  if (matched < total) process.exitCode = 1;
}
