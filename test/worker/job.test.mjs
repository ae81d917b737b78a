import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { interceptOutput } from '../../dist/platform/output.js';
import { OutputCapture } from '../../dist/worker/job/capture.js';
import { askedBy } from '../../dist/worker/job/names.js';
import { unitsOf, unitsOfShard } from '../../dist/worker/job/units.js';
import { visitsOf } from '../../dist/worker/job/visits.js';

it('a name asks for what is inside it, and for no neighbour', () => {
  const all = ['A::pay', 'A::pay[1]', 'A::pay[12]', 'A::payback', 'AB::pay'];
  assert.deepEqual(all.filter(askedBy(['A::pay'])), ['A::pay', 'A::pay[1]', 'A::pay[12]']);
  assert.deepEqual(all.filter(askedBy(['A::pay[1]', 'AB'])), ['A::pay[1]', 'AB::pay']);
  assert.deepEqual(all.filter(askedBy([''])), all);
});

/** A case of `file` whose one fixture has this scope and param. */
function caseOf(file, scope, id) {
  const binding = { name: 'f', id };
  return {
    file,
    bindings: id ? [binding] : [],
    graph: { nodes: [{ definition: { scope } }] },
    paramOf: () => binding,
    prerequisites: [],
  };
}

describe('units', () => {
  it('split a file by module params and wider ones', () => {
    const cases = [caseOf('a'), caseOf('a', 'class', 'x'), caseOf('a', 'module', 'x'), caseOf('a', 'worker', 'y')];
    const units = unitsOf(cases, ['a'], '.').map((unit) => [unit.cases.length, unit.plain, unit.costly]);
    assert.deepEqual(units, [
      [2, ['a'], ''],
      [1, [], ''],
      [1, [], 'f[y]'],
    ]);
  });

  it('make shards that are disjoint, complete, closed under dependency and the same in any order', () => {
    const FILES = ['a', 'b', 'c', 'd'];
    const one = fc.tuple(fc.constantFrom(...FILES), fc.constantFrom(undefined, 'x', 'y'), fc.option(fc.nat()));
    const property = (specs, count) => {
      const cases = specs.map(([file, id]) => caseOf(file, 'session', id));
      for (const [at, [, , on]] of specs.entries())
        if (at && on !== null) cases[at].prerequisites = [{ cases: [cases[on % at]] }];
      const shardsOf = (order) =>
        Array.from({ length: count }, (_, at) =>
          unitsOfShard(unitsOf(order, [], '.'), { index: at + 1, count }, (file) => ({ turn: FILES.indexOf(file) }))
            .flatMap((unit) => unit.cases.map((member) => cases.indexOf(member)))
            .sort((a, b) => a - b),
        );
      const shards = shardsOf(cases);
      assert.deepEqual(
        shards.flat().sort((a, b) => a - b),
        [...cases.keys()],
      );
      assert.deepEqual(shardsOf(cases.toReversed()), shards);
      for (const shard of shards) {
        for (const {
          cases: [needed],
        } of shard.flatMap((at) => cases[at].prerequisites))
          assert(shard.includes(cases.indexOf(needed)));
      }
    };
    fc.assert(fc.property(fc.array(one, { maxLength: 20 }), fc.integer({ min: 1, max: 4 }), property), {
      seed: 6,
      numRuns: 500,
    });
  });
});

it("a file's plain tests run once, where the file comes", () => {
  const order = ['a', 'b', 'c', 'd'].map((path) => ({ path }));
  const visits = visitsOf(
    ['a', 'c', 'a'].map((file) => ({ file })),
    ['a', 'b', 'd'],
    order,
  );
  assert.deepEqual(
    visits.map(({ file, plain }) => file + (plain ? '+' : '')),
    ['a+', 'b+', 'c', 'a', 'd+'],
  );
});

it('those of a file that failed last time run first', () => {
  const visits = visitsOf([{ file: 'a' }], ['b'], [{ path: 'a' }, { path: 'b', failed: ['adds'] }]);
  assert.deepEqual(
    visits.map(({ file }) => file),
    ['b', 'a'],
  );
});

describe('a capture', () => {
  function captured(write) {
    const capture = new OutputCapture();
    const restore = interceptOutput((text) => capture.add(text));
    capture.begin('test');
    try {
      write();
    } finally {
      restore();
    }
    return capture.take('test');
  }

  it('decodes what is written in pieces or in another encoding', () => {
    const text = captured(() => {
      for (const byte of Buffer.from('é')) process.stdout.write(Uint8Array.of(byte));
      process.stderr.write('6869', 'hex');
    });
    assert.equal(text, 'éhi');
  });

  it('keeps the end of a flood', () => {
    const text = captured(() => ['a', 'b', 'c'].forEach((letter) => process.stdout.write(letter.repeat(1e6))));
    assert(text === `(2000000 earlier characters are not shown)\n${'c'.repeat(1e6)}`);
  });
});
