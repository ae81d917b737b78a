import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { project } from '../support/project.mjs';
import { programs } from '../support/tsc-programs.mjs';

describe('a program prints what it does after tsc', { concurrency: 2 }, () => {
  for (const { name, files, expected } of programs) {
    it(name, async (t) => {
      const { output } = await project(t, files).run(['--no-warnings', '-r', 'testjig/register', 'main.ts']);
      assert.equal(output, expected);
    });
  }
});
