// The PostgreSQL plugin as another project gets it: built with tsc, packed and installed.
import assert from 'node:assert/strict';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { packageRoot } from '../../test/support/project.mjs';
import { assertPassed, copyOfExample, RUNNERS, tally } from './support.mjs';

const PROBES = 2;
const TESTS = 9 + PROBES;

/** Tells which cluster and template it got, and the columns of a table. */
const PROBE = `
  import { suite, test } from 'testjig';
  import { log } from '../../log.cjs';

  @suite class Probe {
    @test async looks({ db, template }) {
      const { rows: [{ data_directory: data }] } = await db.query('SHOW data_directory');
      const { rows: [{ count }] } = await db.query("SELECT count(*) FROM pg_database WHERE datname ~ '^test_[^_]+$'");
      const columns = (await db.query('SELECT * FROM products')).fields.map(({ name }) => name).join();
      log(JSON.stringify({ data, template, templates: Number(count), columns }));
      log(columns);
    }
  }`;
const example = (t) =>
  copyOfExample(t, 'postgres', { 'postgres/test/a.test.mts': PROBE, 'postgres/test/b.test.mts': PROBE });
const seenIn = (trace) => trace.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));

it('types the fixtures of the project through its declarations', async (t) => {
  const { dir, run, write } = copyOfExample(t, 'postgres');
  symlinkSync(join(packageRoot, 'node_modules/@types'), join(dir, 'node_modules/@types'));
  write(
    'postgres/test/wrong.mts',
    `import type { Fixtures } from 'testjig';
    // @ts-expect-error a URL is no number
    export const url = ({ databaseUrl }: Fixtures<{}>): number => databaseUrl;`,
  );
  const { code, output } = await run([join(packageRoot, 'node_modules/typescript/bin/tsc')]);
  assert.deepEqual({ code, output }, { code: 0, output: '' });
});

for (const [name, runner] of Object.entries(RUNNERS)) {
  it(`makes one cluster and one template for all files, under ${name}`, async (t) => {
    const run = await example(t).run(runner);
    assertPassed(run, TESTS);
    const [first, second] = seenIn(run.trace);
    assert.deepEqual(second, first);
  });
}

it('takes the version from its caller, or from its flag', async (t) => {
  const { run, edit } = copyOfExample(t, 'postgres');
  edit('postgres/testjig.config.mts', 'postgres({', 'postgres({ version: 3,');
  for (const [flags, version] of [
    [[], 3],
    [['--postgres-version', '4'], 4],
  ]) {
    const skipped = await run([...RUNNERS.testjig, ...flags], { env: { REQUIRE_PROGRAMS: '' } });
    assert.deepEqual(tally(skipped), { skip: 9 });
    assert.match(skipped.output, new RegExp(`initdb ${version} is neither`));
  }
});

it('names the migration that failed', async (t) => {
  const { run, write } = example(t);
  write('postgres/migrations/003-wrong.sql', 'ALTER TABLE nothing ADD price integer;');
  const { code, output } = await run(['node_modules/testjig/dist/entry/cli.js']);
  assert.equal(code, 1);
  assert.match(output, /The migration 003-wrong\.sql failed: relation "nothing" does not exist/);
});

it('under --watch, rebuilds the template for an edited migration, and keeps the cluster', async (t) => {
  const { start, edit, trace } = example(t);
  const watch = start(['../node_modules/testjig/dist/entry/cli.js', '--watch', 'test/a.test.mts'], { cwd: 'postgres' });
  let isStopped = false;
  const stop = () => {
    if (!isStopped) watch.signal('SIGINT');
    isStopped = true;
    return watch.done;
  };
  t.after(stop);

  await watch.traced('id,name,stock');
  edit('postgres/test/a.test.mts', 'log(columns)', "log(columns); log('edited')");
  await watch.traced('edited');
  edit('postgres/migrations/001-products.sql', 'stock integer', 'price integer, stock integer');
  await watch.traced('id,name,price,stock');
  const { output } = await stop();

  const [first, second, last] = [0, 1, -1].map((index) => seenIn(trace()).at(index));
  assert.deepEqual(second, first, output);
  assert.deepEqual([last.data, last.templates], [first.data, 1], output);
  assert.notEqual(last.template, first.template);
  assert.match(output, /Rebuilding template.*migrations\/001-products\.sql/);
  assert.doesNotMatch(output, /Rebuilding cluster/);
  assert.equal(existsSync(first.data), false);
});
