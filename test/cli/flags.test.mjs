import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { describe, it } from 'node:test';
import { choicesOf } from '../../dist/cli/choices.js';
import { COMMAND_FLAGS } from '../../dist/cli/flags.js';
import { readArguments } from '../../dist/config/flags.js';

describe('flags', () => {
  const choices = (line) => choicesOf(readArguments(line.split(' '), COMMAND_FLAGS).given);

  it('may be joined', () => {
    const { maxFailures, workers, report } = choices('-xvsn3');
    assert.deepEqual([maxFailures, workers, report.verbosity, report.uncaptured], [1, 3, 1, true]);
  });

  it('take a value after = when they are short too', () => {
    assert.deepEqual([choices('-n=2').workers, choices('-xn=3').workers], [2, 3]);
    for (const value of ['', '=', '-x', 'a b'])
      assert.equal(readArguments([`-k=${value}`], COMMAND_FLAGS).given.get('-k'), value);
  });

  it('take auto for the number of cores, and 0 for none', () => {
    assert.equal(choices('-n auto').workers, availableParallelism());
    assert.deepEqual([choices('-n 0').workers, choices('-x --maxfail 0').maxFailures], [undefined, undefined]);
  });

  for (const line of [
    '--shard 3/2',
    '--shard 0/2',
    '--shard 2',
    '-n two',
    '--maxfail -1',
    '--fixtures --graph',
    '--lf=1',
    '--timeline',
  ]) {
    it(`refuse ${line}`, () =>
      assert.throws(() => choices(line), { name: 'UsageError', message: new RegExp(`^${line.split(/[ =]/)[0]} `) }));
  }
});
