// On a random project, after each random edit: what every test saw when it last ran is what it would see now.
// More seeds: SEEDS=1-200 node scripts/test.mjs test/coordinator/never-stale.test.mjs
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { changingProject } from '../support/changes.mjs';

const [first, last = first] = (process.env.SEEDS ?? '1-2').split('-').map(Number);
const EDITS = 6;
const [MODULES, DATA, TESTS] = [6, 4, 4];
const SCOPES = ['function', 'worker', 'session', 'warm', 'warm'];
const FLAGS = [[], [], [], ['-n', '2'], ['--isolate', '-n', '2']];

const range = (count) => Array.from({ length: count }, (_, index) => index);

function randomOf(seed) {
  let state = Math.imul(seed, 0x9e3779b1) >>> 0;
  const below = (count) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count);
  return { below, pick: (list) => list[below(list.length)] };
}

/** Each way of depending on something: its code at the top of the file, its expression, and the value of that. */
const WAYS = {
  imports: (n, at) => [`import { value as v${at} } from './m${n}.ts';`, `await v${at}()`],
  importsLate: (n) => ['', `await (await import('./m${n}.ts')).value()`],
  requires: (n, at) => [`import c${at} from './c${n}.cjs';`, `c${at}.value`],
  reads: (n) => ['', `await fs.promises.readFile('data/${n}.txt', 'utf8')`],
  readsOnLoad: (n, at) => [`const r${at} = fs.readFileSync('data/${n}.txt', 'utf8');`, `r${at}`],
  readsOnce: (n, at) => [`let r${at};`, `(r${at} ??= fs.readFileSync('data/${n}.txt', 'utf8'))`],
  lists: () => ['', `fs.readdirSync('list').length`],
  spawns: (n) => ['', `execFileSync('cat', ['data/${n}.txt'], { encoding: 'utf8' })`],
};

class Model {
  constructor(random) {
    this.random = random;
    this.type = random.pick(['module', 'commonjs']);
    this.data = range(DATA).map(() => 0);
    this.json = range(DATA).map(() => 0);
    this.listed = 1;
    this.modules = range(MODULES).map((index) => this.part(index));
    this.fixtures = SCOPES.map((scope, index) => ({
      ...this.part(MODULES, true),
      scope,
      given:
        index < SCOPES.length - 1 && random.below(2) ? index + 1 + random.below(SCOPES.length - index - 1) : undefined,
    }));
    this.tests = range(TESTS).map(() => ({ ...this.part(MODULES, true), given: random.below(SCOPES.length) }));
  }

  /** A module, fixture or test that may import the first `importable` modules. */
  part(importable, isDecorated = false) {
    const { below, pick } = this.random;
    const ways = Object.keys(WAYS).filter(
      (way) => (importable > 0 || !way.startsWith('imports')) && (isDecorated || way !== 'spawns'),
    );
    const uses = range(below(3)).map(() => {
      const way = pick([...ways, ...ways.filter((name) => name.startsWith('imports'))]);
      return { way, n: below(way.startsWith('imports') ? importable : DATA) };
    });
    return { version: 0, uses, statesInputs: below(2) === 0 };
  }

  edit() {
    const { below, pick } = this.random;
    const at = below(MODULES);
    // Versions go back as well, so that an edit may be taken back.
    const next = (version) => (version + 1 + below(2)) % 3;
    const bump = (list, index = below(list.length)) => (list[index] = next(list[index]));
    const bumpPart = (part) => (part.version = next(part.version));
    pick([
      () => bump(this.data),
      () => bump(this.data),
      () => bump(this.json),
      () => (this.listed = next(this.listed - 1) + 1),
      () => bumpPart(this.modules[at]),
      () => bumpPart(this.modules[at]),
      () => bumpPart(pick([...this.fixtures, ...this.tests])),
      () => (this.modules[at] = this.part(at)),
      () => Object.assign(pick([...this.fixtures, ...this.tests]), this.part(MODULES, true)),
    ])();
  }

  valueOf({ version, uses, given }) {
    const values = uses.map(({ way, n }) => {
      if (way.startsWith('imports')) return this.valueOf(this.modules[n]);
      return way === 'requires' ? this.json[n] : way === 'lists' ? this.listed : this.data[n];
    });
    return `(${[version, ...values, ...(given === undefined ? [] : [this.valueOf(this.fixtures[given])])]})`;
  }

  /** The files that the modules of a part read once, maybe for another. */
  keptByModules({ uses }) {
    const modules = uses.filter(({ way }) => way.startsWith('imports')).map(({ n }) => this.modules[n]);
    return modules.flatMap((its) => [...its.uses.filter(({ way }) => way === 'readsOnce'), ...this.keptByModules(its)]);
  }

  files() {
    const codeOf = ({ version, uses, given, statesInputs, scope }) => {
      const code = uses.map(({ way, n }, at) => WAYS[way](n, at));
      const has = given !== undefined;
      // A warm fixture's `@inputs` are taken at their word for all that it has not read itself.
      const unseen = [
        ...uses.filter(({ way }) => way === 'spawns'),
        ...(scope === 'warm' ? this.keptByModules({ uses }) : []),
      ];
      return {
        head: [...code.map(([head]) => head), has ? `import { F${given} } from './f${given}.ts';` : ''].join(' '),
        base: has ? `extends uses(F${given})` : '',
        marks: statesInputs ? `@inputs(${unseen.map(({ n }) => `'data/${n}.txt'`)})` : '',
        asks: has ? `{ f${given} }` : '',
        value: `'(' + [${[version, ...code.map(([, value]) => value), ...(has ? [`f${given}`] : [])]}] + ')'`,
      };
    };
    const entries = (list, entryOf) => list.map((part, index) => entryOf(index, codeOf(part), part));
    return Object.fromEntries([
      ['package.json', JSON.stringify({ type: this.type })],
      // It names and imports everything, so that no edit runs all tests merely because nobody claims the file.
      [
        'claims.test.ts',
        `${range(MODULES)
          .map((n) => `import './m${n}.ts';`)
          .join('')} ${range(DATA)
          .map((n) => `import './c${n}.cjs';`)
          .join('')}
        @suite @inputs('data/**', 'list/**') class S { @test t() {} }`,
      ],
      ...this.data.map((version, n) => [`data/${n}.txt`, String(version)]),
      ...this.json.map((version, n) => [`j${n}.json`, String(version)]),
      ...range(DATA).map((n) => [`c${n}.cjs`, `exports.value = require('./j${n}.json');`]),
      ...range(this.listed).map((n) => [`list/${n}.txt`, '']),
      ...entries(this.modules, (n, { head, value }) => [
        `m${n}.ts`,
        `${head} export const value = async () => ${value};`,
      ]),
      ...entries(this.fixtures, (n, { head, base, marks, asks, value }, { scope }) => [
        `f${n}.ts`,
        `${head} export class F${n} ${base} { @fixture @scope('${scope}') ${marks} async f${n}(${asks}) { return ${value}; } }`,
      ]),
      ...entries(this.tests, (n, { head, base, marks, asks, value }) => [
        `t${n}.test.ts`,
        `${head} @suite class S ${base} { @test ${marks} async t(${asks}) { log('${n}=' + ${value}); } }`,
      ]),
    ]);
  }
}

describe('never stale', { concurrency: 2, skip: process.platform === 'win32' }, () => {
  for (let seed = first; seed <= last; seed++) {
    const hasKeeper = seed % 2 === 0;
    it(`seed ${seed}${hasKeeper ? ', under a keeper' : ''}`, async (t) => {
      const random = randomOf(seed);
      const model = new Model(random);
      let files = model.files();
      const box = changingProject(t, files);
      if (hasKeeper) await box.start(['--keep']).until('Keeping warm fixtures');
      const seen = [];
      const history = [];
      for (const step of range(EDITS + 2)) {
        // The last run follows no edit.
        const isEdited = step > 0 && step <= EDITS;
        if (isEdited) model.edit();
        const [before, now] = [files, (files = model.files())];
        const names = Object.keys({ ...before, ...now }).filter((name) => before[name] !== now[name]);
        const isPartial = isEdited && step < EDITS && random.below(4) === 0;
        const flags = isPartial ? [`t${random.below(TESTS)}.test.ts`] : random.pick(FLAGS);
        const { code, output, ran } = await box.changed(
          Object.fromEntries(names.map((name) => [name, now[name] ?? null])),
          ...flags,
        );
        history.push(`edited [${names}], ran with [${flags}]: ${ran}\n${output}`);
        const story = `${history.join('\n')}\n${JSON.stringify(files, null, 1)}`;
        assert.equal(code, 0, story);
        for (const [n, value] of ran
          .split(' ')
          .filter(Boolean)
          .map((line) => line.split('='))) {
          assert.equal(
            (seen[n] = value),
            model.valueOf(model.tests[n]),
            `Test ${n} was served an old value.\n${story}`,
          );
        }
        const expected = model.tests.map((test) => model.valueOf(test));
        if (!isPartial) assert.deepEqual(seen, expected, `A test was left out.\n${story}`);
        if (step > EDITS) assert.equal(ran, '', `Nothing had changed.\n${story}`);
      }
    });
  }
});
