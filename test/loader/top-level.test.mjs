import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { exportedNames } from '../../dist/loader/declared-names.js';
import { parse, parserFor } from '../../dist/loader/syntax.js';
import { parseFile } from '../../dist/loader/top-level.js';
import { packageRoot } from '../support/project.mjs';

const parser = parserFor('a.ts');
const exportsOf = ({ program, offsetOf }) =>
  program.body.flatMap((item) => exportedNames(item).map((name) => `${name} at ${offsetOf(item.span.start)}`));

it('finds the exports that the whole tree has, at the same places', () => {
  const src = join(packageRoot, 'src');
  const names = readdirSync(src, { recursive: true }).filter((name) => /^(loader|model).*\.ts$/.test(name));
  const hard = [
    'export const a = f("é"), b = <A, B = 1>() => 2\nexport const { c, d: { e } } = g({})\nexport let h',
    'export const a = f(1), [b] = g()\n  export const c =\n function () {}\nexport const d = x! / 2; export const e = 1 / 2',
    'export namespace A { export const b = () => {} }\nconst c = () => `${{ d: "}" }}`\nexport { c }',
  ];
  for (const text of [...hard, ...names.map((name) => readFileSync(join(src, name), 'utf8'))])
    assert.deepEqual(exportsOf(parseFile(text, parser)), exportsOf(parse(text, parser)));
});

it('leaves bodies out, unless the file has a decorator or an accessor', () => {
  const texts = [
    'class A { m() { inner } } // @ts-ignore',
    'class A { @d m() { inner } }',
    'class A { accessor a = inner }',
  ];
  const hasBody = (text) => JSON.stringify(parseFile(text, parser).program).includes('inner');
  assert.deepEqual(texts.map(hasBody), [false, true, true]);
});
