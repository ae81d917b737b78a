// Costs that must not grow faster than their input. Each runs one project at a small size and at a large one.
const IMPORTS = `import assert from 'node:assert/strict';
import { dependsOn, fixture, scope, suite, test, uses } from 'testjig';`;

const timeAtMost = (bound) => ({
  text: `the large one takes at most ${bound} times as long`,
  holds: (small, large) => large('wall') <= bound * small('wall'),
});

function dependent(tests) {
  const members = Array.from({ length: tests / 2 }, (_, at) => `@test test${at}() {}`).join('\n');
  return {
    'a.test.ts': `${IMPORTS}\n@suite class First {\n${members}\n}\n@suite @dependsOn(First) class Second {\n${members}\n}`,
  };
}

/** Two workers get the value from the host. The command waits for all three, so the peak memory is the largest's. */
function hosted(value, length) {
  const user = (name) => `${IMPORTS}
import { Shared } from './shared.ts';
@suite class ${name} extends uses(Shared) { @test reads({ data }) { assert.equal(data.length, ${length}); } }`;
  return {
    'shared.ts': `${IMPORTS}\nexport class Shared { @fixture @scope('session') data() { return ${value}; } }`,
    'a.test.ts': user('A'),
    'b.test.ts': user('B'),
  };
}

const rows = (count, fields) => hosted(`Array.from({ length: ${count} }, (_, id) => ({ id, ${fields} }))`, count);

export const GROWTH = {
  depends: {
    title: 'A class that depends on a whole suite',
    unit: 'Tests',
    sizes: [300, 3000],
    tinySizes: [2, 20],
    contender: 'testjig',
    suite: dependent,
    tests: (size) => size,
    target: timeAtMost(6),
  },
  rows: {
    title: 'A hosted value of small rows, under -n 2',
    unit: 'Rows',
    sizes: [10, 100_000],
    tinySizes: [10, 100],
    contender: 'testjig -n 2',
    suite: (size) => rows(size, `name: 'user' + id, active: id % 2 === 0`),
    tests: () => 2,
    target: timeAtMost(2.5),
  },
  megabytes: {
    title: 'A large hosted value, in rows of 1 kB, under -n 2',
    unit: 'MB',
    sizes: [1, 100],
    tinySizes: [1, 2],
    contender: 'testjig -n 2',
    suite: (size) => rows(size * 1000, `text: Buffer.alloc(1000, String(id)).toString()`),
    tests: () => 2,
    target: { text: 'no process needs more than 10 times its size', holds: (_, large) => large('memory') <= 1000 },
  },
};
