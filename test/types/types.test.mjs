// The samples must compile, and a line after `@ts-expect-error` must not. TSC names another compiler's script to try.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { packageRoot, project, withoutCoverage } from '../support/project.mjs';

withoutCoverage();

const tsc = process.env.TSC ?? join(packageRoot, 'node_modules/typescript/bin/tsc');
const STRICTEST = {
  strict: true,
  declaration: true,
  noUnusedLocals: true,
  exactOptionalPropertyTypes: true,
  noImplicitOverride: true,
  noUncheckedIndexedAccess: true,
  target: 'es2022',
  module: 'nodenext',
  lib: ['es2023', 'esnext.disposable'],
  outDir: 'out',
  typeRoots: [join(packageRoot, 'node_modules/@types')],
  types: ['node'],
};

for (const [mode, isLegacy] of [
  ['legacy', true],
  ['standard', false],
]) {
  it(`accepts and refuses the samples under ${mode} decorators`, async (t) => {
    const compilerOptions = { ...STRICTEST, experimentalDecorators: isLegacy, emitDecoratorMetadata: isLegacy };
    const { dir, run } = project(t, { 'tsconfig.json': JSON.stringify({ include: ['*.ts'], compilerOptions }) });
    cpSync(join(import.meta.dirname, 'samples'), dir, { recursive: true });
    const { code, output } = await run([tsc]);
    assert.deepEqual({ code, output }, { code: 0, output: '' });
  });
}
