// Failed comparisons. The `expect` of Jest and that of Vitest share a global, so each has a test file of its own.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { diffLines } from '../../dist/report/diff.js';
import { errorRecord } from '../../dist/report/error-record.js';
import { unpainted } from '../../dist/report/terminal.js';

const peers = join(import.meta.dirname, '../runners/peers/node20/node_modules');
export const NEEDS_PEERS = { skip: !existsSync(peers) && 'needs npm run peers' };
export const loadPeer = (file) => import(pathToFileURL(join(peers, file)));

export const linesOf = (compared) => diffLines(compared.actual, compared.expected, unpainted).slice(1);
export const range = (length, item = (n) => n) => Array.from({ length }, (_, n) => item(n));
export const regions = (total) => ({ eu: range(200), us: range(200, (id) => ({ id, total: id === 150 ? total : 0 })) });

export function recordOf(action) {
  try {
    action();
  } catch (error) {
    return errorRecord(error);
  }
  assert.fail('nothing was thrown');
}

/** The diff of `regions(1)` and `regions(2)`. */
export const PATH = ['  us[150].total:', '+   1', '-   2'];

export function checkExpect(expect) {
  for (const matcher of ['toEqual', 'toStrictEqual']) {
    const { message, compared } = recordOf(() => expect(regions(1))[matcher](regions(2)));
    assert.deepEqual([message.split('\n').length, linesOf(compared)], [1, PATH]);
  }
  const { compared } = recordOf(() =>
    expect({ id: 1, name: 2 }).toEqual({ id: expect.any(Number), name: expect.any(String) }),
  );
  assert.deepEqual(linesOf(compared), ['  name:', '+   2', '-   Any<String>']);

  const subset = recordOf(() => expect({ ...regions(1), more: 1 }).toMatchObject(regions(2)));
  const lines = [...subset.message.split('\n'), ...linesOf(subset.compared)];
  assert.match(lines.join('\n'), /\bus\b[^]*^\+.* 1,?\n-.* 2,?$/m);
  assert.ok(lines.length < 20, lines.join('\n'));
}
