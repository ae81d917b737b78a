import assert from 'node:assert/strict';
import { it } from 'node:test';
import { outlineOf } from '../../dist/declare/outline.js';

const SOURCE = `import { a } from 'class Fake {';
/** Lends. */
export abstract class Base<T extends { id: number }> extends Root<{ a(): void }> {
  field = make(1);
  /**
   * A store.
   * Two lines.
   */
  @fixture({ params: [param(1)] })
  async *store<U>(): AsyncGenerator<U> { inner(); }
  @test 'quoted name'() { return class Inner { deep() {} }; }
}
class Hidden extends Base {}
class Listed {}
export { Listed };
`;

it('finds classes and methods, with their places and doc comments', () => {
  const { classes, exported } = outlineOf(SOURCE);
  assert.deepEqual(
    classes.map(({ name, base, line, lastLine, doc }) => [name, base, line, lastLine, doc]),
    [
      ['Base', 'Root', 3, 12, 'Lends.'],
      ['Inner', undefined, 11, 11, undefined],
      ['Hidden', 'Base', 13, 13, undefined],
      ['Listed', undefined, 14, 14, undefined],
    ],
  );
  assert.deepEqual(
    [...classes[0].methods],
    [
      ['store', { line: 10, column: 10, doc: 'A store.\nTwo lines.' }],
      ['quoted name', { line: 11, column: 9, doc: undefined }],
    ],
  );
  assert.deepEqual(
    ['Base', 'Hidden', 'Listed'].filter((name) => exported.has(name)),
    ['Base', 'Listed'],
  );
});

it('tells where a class declares a name again', () => {
  const [{ methods }] = outlineOf('class A {\n  t() {}\n  other() {}\n  t() {}\n}').classes;
  assert.deepEqual(methods.get('t').repeats, [{ line: 4, column: 3 }]);
});
