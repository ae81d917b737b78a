// Programs that were written from the manual of the last release keep working.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { withoutCoverage } from '../support/project.mjs';
import { assertCompileAndPass, filesOf, pagesOf } from './manual.mjs';

withoutCoverage();

const released = readFileSync(join(import.meta.dirname, 'released-examples.md'), 'utf8')
  .split(/^## /m)
  .slice(1)
  .map((text) => ({ name: text.slice(0, text.indexOf('\n')), text }));
const today = new Map(pagesOf().map((page) => [page.name, page]));

/** Then examples.test.mjs runs them. A new config would change what they do, and any other new file would not. */
function areStillOnTheirPage(page) {
  const files = filesOf(page);
  const current = today.has(page.name) ? filesOf(today.get(page.name)) : {};
  return [...Object.keys(files), 'testjig.config.ts'].every((file) => current[file] === files[file]);
}

it('has the examples of all 18 released pages', () => {
  assert.equal(released.filter((page) => Object.keys(filesOf(page)).length > 0).length, 18);
});

for (const page of released.filter((each) => !areStillOnTheirPage(each)))
  it(`the released examples of ${page.name} compile and pass`, (t) => assertCompileAndPass(t, filesOf(page)));
