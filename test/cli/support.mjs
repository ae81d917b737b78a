import { join } from 'node:path';
import { packageRoot, project } from '../support/project.mjs';

export const BIN = join(packageRoot, 'dist/entry/cli.js');

const DECORATORS = 'defineConfig, dependsOn, fixture, inject, mark, only, parametrize, scope, suite, test, uses';

/** A project that the command runs in. Its TypeScript files get their imports on their first line. */
export function commandProject(t, files) {
  const withImports = (name, text) => {
    if (!name.endsWith('.ts')) return text;
    const log = `${'../'.repeat(name.split('/').length - 1) || './'}log.cjs`;
    return `import { ${DECORATORS} } from 'testjig'; import { log } from '${log}'; import { setTimeout as sleep } from 'node:timers/promises'; ${text}`;
  };
  const box = project(
    t,
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, withImports(name, text)])),
  );
  const argsOf = (args) => [BIN, ...(typeof args === 'string' ? args.split(' ').filter(Boolean) : args)];
  return {
    ...box,
    edit: (name, text) => box.write(name, withImports(name, text)),
    testjig: (args = '', options) => box.run(argsOf(args), options),
    startTestjig: (args = '', options) => box.start(argsOf(args), options),
  };
}

export const SHOP = {
  'shared.ts': `export class Shared {
    /** The shop's database. */
    @fixture @scope('session') *db() { log('up'); yield 1; log('down'); }
    @fixture spare() {}
  }`,
  'cart.test.ts': `import { Shared } from './shared.ts';
    @suite class Cart extends uses(Shared) {
      @test adds({ db }) { log('adds'); }
      @test @mark('slow') @parametrize('n', [1, 2]) pays({ db, n }) { log('pays' + n); if (process.env.BREAK == n) throw new Error('declined'); }
    }`,
  'stock.test.ts': `import { Shared } from './shared.ts'; @suite class Stock extends uses(Shared) { @test counts({ db }) { log('counts'); } }`,
};

/** `count` test files, named f0.test.ts and onward. */
export const numbered = (count, textOf) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}.test.ts`, textOf(index)]));
