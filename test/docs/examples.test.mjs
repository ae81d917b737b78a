import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { withoutCoverage } from '../support/project.mjs';
import { assertCompileAndPass, brokenLinks, filesOf, pagesOf } from './manual.mjs';

withoutCoverage();

const pages = pagesOf();

for (const page of pages) {
  describe(page.name, () => {
    it('links only to files and headings that exist', () => assert.deepEqual(brokenLinks(page), []));

    if (page.text.includes('```ts\n'))
      it('has examples that compile and pass', (t) => assertCompileAndPass(t, filesOf(page)));
  });
}

it('the README lists every page', () => {
  assert.deepEqual(
    pages
      .slice(1)
      .filter(({ name }) => !pages[0].text.includes(`(${name})`))
      .map(({ name }) => name),
    [],
  );
});
