// A random project that mixes features. What each test does is fixed by the seed, whichever process runs it.
const SCOPES = ['session', 'worker', 'module', 'class', 'function'];

const TOOLS = `import { log } from './log.cjs';
let made = 0;
const attempts = new Map();
export const pause = () => new Promise((resolve) => setImmediate(resolve));
export const hang = () => new Promise(() => {});
export const aborted = (signal) => signal.aborted || new Promise((resolve) => signal.addEventListener('abort', resolve));
export const use = (values) => log(['use', ...values.map(({ id }) => id)].join(' '));
export function up(name, param, needs) {
  const id = [name, process.pid, ++made].join(':');
  log(['up', id, ...needs.map((need) => need.id)].join(' '));
  return { id, params: [param, ...needs.map((need) => need.params)].join() };
}
export const down = ({ id }) => log('down ' + id);
/** Fails the first attempt, and passes the retry. */
export function flake(name) {
  attempts.set(name, !attempts.get(name));
  if (attempts.get(name)) throw new Error('flaky');
}`;

const IMPORTS = `import { dependsOn, fixture, parametrize, retry, runsAfter, scope, suite, test, timeout, uses } from 'testjig';
import { aborted, down, flake, hang, pause, up, use } from './tools.mjs';\n`;

function randomOf(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const below = (count) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  const chance = (percent) => below(100) < percent;
  return { below, chance, pick: (list) => list[below(list.length)], some: (list) => list.filter(() => chance(30)) };
}

const namesOf = (fixtures) => fixtures.map(({ name }) => name);
/** The names of the parametrized fixtures among these, and among what they need. */
const axesOf = (fixtures) => [...new Set(fixtures.flatMap(({ axes }) => axes))];

/** What a fixture or a test asks for: by name, and in its body. A late request cannot bring params. */
function asking(random, fixtures) {
  const needs = random.some(fixtures);
  const late = random.chance(30) ? random.some(fixtures.filter(({ axes }) => axes.length === 0)) : [];
  const values = [...namesOf(needs), ...namesOf(late).map((name) => `await request.get('${name}')`)];
  return { needs, isLate: late.length > 0, asks: ['request', ...namesOf(needs)].join(', '), values: `[${values}]` };
}

function fixtureOf(random, name, scope, earlier) {
  const { needs, isLate, asks, values } = asking(random, earlier);
  const hasParams = axesOf(earlier).length < 2 && random.chance(25);
  const isAsync = isLate || random.chance(50);
  const fault =
    random.chance(20) && random.pick(['set-up', 'half-way', 'teardown', 'skip', isAsync && !isLate && 'late']);
  const when = (kind, code) => (fault === kind ? `if (param !== 1) ${code};` : '');
  const fail = `throw new Error('${name} failed')`;
  const byFinalizer = fault === 'half-way' || random.chance(30);
  const pause = isAsync ? 'await pause();' : '';
  // The short limit holds for the teardown too, where a turn of the event loop would race with it.
  const pauseInTeardown = fault === 'late' ? 'for (let left = 1000; left > 0; left--) await undefined;' : pause;
  const options = `{ ${hasParams ? 'params: [1, 2],' : ''} overlap: ${isAsync && random.chance(30)} }`;
  const source = `@fixture(${options}) @scope('${scope}') ${fault === 'late' ? '@timeout(5)' : ''}
    ${isAsync ? 'async' : ''} *${name}({ ${asks} }) {
      const [param, needs] = [${hasParams ? 'request.param' : 0}, ${values}];
      ${pause} ${when('set-up', fail)} ${when('skip', `request.skip('not today')`)} 
      ${fault === 'late' ? 'await aborted(request.signal);' : ''}
      const value = up('${name}', param, needs);
      ${byFinalizer ? 'request.addFinalizer(() => down(value));' : ''} ${when('half-way', fail)}
      yield value;
      ${pauseInTeardown} ${byFinalizer ? '' : 'down(value);'} ${when('teardown', fail)}
    }`;
  return { name, source, axes: [...axesOf(needs), ...(hasParams ? [name] : [])] };
}

function testOf(random, name, { fixtures, earlier, isScenario }) {
  const { needs, isLate, asks, values } = asking(random, fixtures);
  const fault = random.chance(35) && random.pick(['fail', 'flake', !isLate && 'hang']);
  const hasParams = !isScenario && random.chance(25);
  const decorators = [
    hasParams && `@parametrize('${name}n', [1, 2])`,
    !isScenario && (fault === 'flake' || random.chance(15)) && '@retry(1)',
    fault === 'hang' && '@timeout(5)',
    earlier.length > 0 &&
      random.chance(30) &&
      `@${random.pick(['dependsOn', 'runsAfter'])}('${random.pick(earlier).name}')`,
  ];
  const ending = { fail: `throw new Error('failed');`, flake: isScenario ? '' : 'flake(request.test.name);' };
  const source = `@test ${decorators.filter(Boolean).join(' ')} async ${name}({ ${asks}, ${hasParams ? `${name}n` : ''} }) {
      const values = ${values};
      use(values);
      ${fault === 'hang' ? 'await hang();' : 'await pause();'.repeat(random.below(3))}
      use(values); ${ending[fault] ?? ''}
    }`;
  return { name, source, needs, hasParams };
}

function suiteOf(random, name, fixtures, prerequisite) {
  const option = random.pick(['', '', 'concurrency: 3', 'incremental: true', 'scenario: true']);
  const isScenario = option.startsWith('scenario');
  const tests = [];
  for (let left = 1 + random.below(4); left > 0; left--)
    tests.push(testOf(random, `${name}t${tests.length}`, { fixtures, earlier: tests, isScenario }));
  const counts = tests.map((test) => {
    const needs = (isScenario ? tests : [test]).flatMap((step) => step.needs);
    return [test.name, 2 ** (axesOf(needs).length + Number(test.hasParams))];
  });
  const source = `@suite({ ${option} }) ${prerequisite ? `@dependsOn(${prerequisite})` : ''}
  export class ${name} extends uses(Shared) {\n    ${tests.map((test) => test.source).join('\n    ')}\n  }\n`;
  return { source, counts };
}

/** Gives the files, for each test the number of its cases, and the suites that depend on another file's. */
export function generate(seed) {
  const random = randomOf(seed);
  const fixtures = [];
  const scopes = Array.from({ length: 3 + random.below(5) }, () => random.below(SCOPES.length)).sort();
  for (const at of scopes) fixtures.push(fixtureOf(random, `f${fixtures.length}`, SCOPES[at], fixtures));

  const shared = `${IMPORTS}export class Shared {\n    ${fixtures.map(({ source }) => source).join('\n    ')}\n}`;
  const head = `${IMPORTS}import { Shared } from './shared.ts';\n`;
  const files = { 'tools.mjs': TOOLS, 'shared.ts': shared, 'a.test.ts': head };
  files['b.test.ts'] = `${head}import { S0, S1 } from './a.test.ts';\n`;
  const counts = {};
  const acrossFiles = [];
  for (const [at, file] of ['a', 'a', 'b', 'b'].entries()) {
    const prerequisite = at > 0 && random.chance(20) && `S${random.below(at)}`;
    if (file === 'b' && /S[01]/.test(prerequisite)) acrossFiles.push(`S${at}`);
    const made = suiteOf(random, `S${at}`, fixtures, prerequisite);
    files[`${file}.test.ts`] += made.source;
    Object.assign(counts, Object.fromEntries(made.counts));
  }
  return { files, counts, acrossFiles };
}
