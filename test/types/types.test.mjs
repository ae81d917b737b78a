// The samples must compile, and a line after `@ts-expect-error` must not.
import assert from 'node:assert/strict';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { packageRoot, project, withoutCoverage } from '../support/project.mjs';

withoutCoverage();

const COMPILERS = {
  7: join(packageRoot, 'node_modules/typescript'),
  6: join(import.meta.dirname, 'compilers/node_modules/typescript-6'),
  5.9: join(import.meta.dirname, 'compilers/node_modules/typescript-5'),
};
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

for (const [version, folder] of Object.entries(COMPILERS)) {
  const missing = !existsSync(folder) && `TypeScript ${version} is not installed: npm run peers`;
  if (missing && process.env.REQUIRE_PROGRAMS) throw new Error(missing);

  describe(`TypeScript ${version}`, { skip: missing }, () => {
    // `Register` holds for a whole program, so `strict` needs one of its own.
    for (const samples of ['samples', 'strict']) {
      for (const mode of ['legacy', 'standard']) {
        it(`accepts and refuses ${samples}/ under ${mode} decorators`, async (t) => {
          const compilerOptions = {
            ...STRICTEST,
            experimentalDecorators: mode === 'legacy',
            emitDecoratorMetadata: mode === 'legacy',
            // The older compilers take seconds over the libraries, which are the same in each program.
            skipLibCheck: version !== '7' && (samples !== 'samples' || mode !== 'legacy'),
          };
          const { dir, run } = project(t, { 'tsconfig.json': JSON.stringify({ include: ['*.ts'], compilerOptions }) });
          cpSync(join(import.meta.dirname, 'samples/same.ts'), join(dir, 'same.ts'));
          cpSync(join(import.meta.dirname, samples), dir, { recursive: true });
          const { code, output } = await run([join(folder, 'bin/tsc')]);
          assert.deepEqual({ code, output }, { code: 0, output: '' });
        });
      }
    }
  });
}
