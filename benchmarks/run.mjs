// npm run bench -- [workload …] [--runs N] [--tiny] [--ours] [--keep] [--base FOLDER]
import { rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { CHANGES, compareChanges } from './changes.mjs';
import { CONTENDERS, versions } from './contenders.mjs';
import { GROWTH } from './growth.mjs';
import { LIBRARIES, libraryProject, LOADING } from './libraries.mjs';
import { installPackage, measure, WORK, writeProject } from './measure.mjs';
import { interleaved, options, positionals, printTable, runsOr, shown } from './rounds.mjs';
import { runShards } from './shards-real.mjs';
import { simulateShards } from './shards.mjs';
import { planning } from './suites.mjs';
import { typeCheck } from './types.mjs';
import { tiny, WORKLOADS } from './workloads.mjs';

const MEASURES = ['wall', 'cpu', 'memory'];
const NAMES = [...Object.keys(WORKLOADS), 'planning', ...Object.keys(GROWTH), 'loading', 'types', 'changes', 'shards'];
/** Such as `loading:effect`, `loading:effect:warm` and `changes:save`. */
const PARTS = [
  ...Object.keys(LIBRARIES).flatMap((library) => [
    `loading:${library}`,
    ...Object.keys(LOADING).map((row) => `loading:${library}:${row}`),
  ]),
  ...Object.keys(CHANGES).map((row) => `changes:${row}`),
];
const unknown = positionals.find((name) => ![...NAMES, ...PARTS].includes(name));
if (unknown) throw new Error(`There is no workload "${unknown}". They are ${[...NAMES, ...PARTS].join(', ')}.`);
if (positionals.includes('changes:plain') && !options.base) throw new Error('changes:plain needs --base FOLDER.');

async function compare(key, { title, contenders, targets, cold, runs, shape: full }) {
  const shape = options.tiny ? tiny(full) : full;
  const names = contenders.filter((name) => {
    const reason = options.ours && !/^(testjig|node)/.test(name) ? 'of --ours' : CONTENDERS[name].missing?.();
    if (reason && !options.ours) console.log(`\n${name} is left out: ${reason}.`);
    return !reason;
  });
  const medians = await interleaved(
    runsOr(runs),
    names.map((name) => {
      const { suite, argv, env, passed, clearCache } = CONTENDERS[name];
      const dir = writeProject(`${key} ${name}`, suite(shape));
      return () => {
        if (cold) clearCache?.(dir);
        const sample = measure(argv, dir, env?.(dir));
        const [count, all] = [passed(sample.output, shape), shape.files * shape.tests];
        if (count !== all) throw new Error(`${name} passed ${count} of ${all} tests in ${dir}:\n${sample.output}`);
        return sample;
      };
    }),
  );
  const ratiosOf = (of) => Object.fromEntries(MEASURES.map((one) => [one, of(one) / medians[0](one)]));
  const ratios = Object.fromEntries(names.map((name, at) => [name, ratiosOf(medians[at])]));
  const rows = names.map((name, at) => [
    name,
    medians[at]('wall').toFixed(2),
    ...MEASURES.map((one) => shown(ratios[name][one])),
  ]);
  const verdicts = targets
    .filter(({ about }) => about in ratios)
    .map(({ text, holds }) => ({ text, met: holds(ratios) }));
  printTable(`${title} (${runsOr(runs)} runs)`, ['Contender', 'Seconds', 'Time', 'CPU', 'Memory'], rows, verdicts);
}

async function comparePlanning() {
  const sizes = options.tiny ? [10, 100] : [200, 2000];
  const [small, large] = await interleaved(
    runsOr(3),
    sizes.map((tests) => {
      const dir = writeProject(`planning ${tests}`, planning({ tests }));
      return () => {
        const sample = JSON.parse(
          measure([process.execPath, '--expose-gc', '--require', 'testjig/register', 'plan.ts'], dir).output,
        );
        if (sample.cases !== tests * 100) throw new Error(`${sample.cases} of ${tests * 100} cases were planned.`);
        return sample;
      };
    }),
  );
  const ratio = (of, name) => of(name) / small(name);
  const rows = [small, large].map((of) => [
    of('cases').toLocaleString('en-US'),
    ...[of('ms') / 1000, ratio(of, 'ms'), ratio(of, 'bytes')].map((number) => number.toFixed(2)),
  ]);
  const met = ratio(large, 'ms') <= 15 && ratio(large, 'bytes') <= 15;
  const text = 'ten times the cases cost at most 15 times the time and memory';
  printTable(`Planning cases with wide params (${runsOr(3)} runs)`, ['Cases', 'Seconds', 'Time', 'Memory'], rows, [
    { text, met },
  ]);
}

async function compareGrowth(key, { title, unit, sizes: full, tinySizes, contender, suite, tests, target }) {
  const sizes = options.tiny ? tinySizes : full;
  const { argv, passed } = CONTENDERS[contender];
  const medians = await interleaved(
    runsOr(3),
    sizes.map((size) => {
      const dir = writeProject(`${key} ${size}`, suite(size));
      return () => {
        const sample = measure(argv, dir);
        if (passed(sample.output) !== tests(size)) throw new Error(`Not all tests passed in ${dir}:\n${sample.output}`);
        return sample;
      };
    }),
  );
  const rows = medians.map((of, at) => [
    sizes[at].toLocaleString('en-US'),
    ...[of('wall'), of('wall') / medians[0]('wall'), of('cpu') / medians[0]('cpu'), of('memory')].map(shown),
  ]);
  const verdict = { text: target.text, met: target.holds(...medians) };
  printTable(`${title} (${runsOr(3)} runs)`, [unit, 'Seconds', 'Time', 'CPU', 'Peak MB'], rows, [verdict]);
}

async function compareLoading(onlyLibrary, onlyRow) {
  const [rows, verdicts] = [[], []];
  for (const library of onlyLibrary ? [onlyLibrary] : Object.keys(LIBRARIES)) {
    const run = libraryProject(library, options.tiny);
    for (const key of onlyRow ? [onlyRow] : Object.keys(LOADING)) {
      const { title, base, bound, ahead, runs, ...how } = LOADING[key];
      const names = [base, 'testjig', ahead].filter((name) => name && !(options.ours && name === 'tsx'));
      if (names[0] !== base) continue;
      const medians = await interleaved(
        runsOr(runs),
        names.map((name) => () => run(name, how)),
      );
      const [, ours, rival] = medians.map((of) => of('wall') / medians[0]('wall'));
      for (const [at, of] of medians.entries()) {
        const ratios = MEASURES.map((measureName) => shown(of(measureName) / medians[0](measureName)));
        rows.push([library, `${title} (${runsOr(runs)} runs)`, names[at], of('wall').toFixed(2), ...ratios]);
      }
      const about = `${library}, ${key}: testjig`;
      verdicts.push({ text: `${about} takes at most ${bound.toFixed(2)} of ${base}'s time`, met: ours <= bound });
      if (rival) verdicts.push({ text: `${about} is ahead of ${ahead}`, met: ours < rival });
    }
  }
  const head = ['Library', 'What', 'Compiled by', 'Seconds', 'Time', 'CPU', 'Memory'];
  printTable('Loading the sources of a library', head, rows, verdicts);
}

/** `--base` names an earlier build of testjig to hold this one against. */
async function compareTypes() {
  const shape = options.tiny ? { files: 1, tests: 5 } : { files: 50, tests: 40 };
  const builds = [...(options.base ? [options.base] : []), undefined];
  const [rows, verdicts] = [[], []];
  for (const mode of ['legacy', 'standard']) {
    const medians = await interleaved(
      runsOr(7),
      builds.map((build) => typeCheck(shape, { isLegacy: mode === 'legacy', build })),
    );
    const ratios = medians.map((of) => of('cpu') / medians[0]('cpu'));
    for (const [at, of] of medians.entries()) {
      const count = of('instantiations').toLocaleString('en-US');
      rows.push([mode, builds[at] ? 'the base' : 'this one', shown(of('cpu')), shown(ratios[at]), count]);
    }
    const text = `with ${mode} decorators, checking takes at most 1.50 of the base's CPU time`;
    if (options.base) verdicts.push({ text, met: ratios[1] <= 1.5 });
  }
  const head = ['Decorators', 'Build', 'CPU seconds', 'CPU', 'Instantiations'];
  printTable(`Checking the types of 50 files of 40 tests (${runsOr(7)} runs)`, head, rows, verdicts);
}

installPackage();
console.log(`${versions()}\n${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of positionals.length ? positionals : NAMES) {
  const [workload, ...part] = name.split(':');
  if (workload === 'planning') await comparePlanning();
  else if (workload === 'types') await compareTypes();
  else if (workload === 'loading') await compareLoading(...part);
  else if (workload === 'changes') await compareChanges(...part);
  else if (workload === 'shards') await runShards(simulateShards());
  else if (workload in GROWTH) await compareGrowth(name, GROWTH[name]);
  else await compare(name, WORKLOADS[name]);
}
if (!options.keep) rmSync(WORK, { recursive: true });
