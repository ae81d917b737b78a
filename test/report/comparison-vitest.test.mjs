import { it } from 'node:test';
import { checkExpect, loadPeer, NEEDS_PEERS } from './comparisons.mjs';

it("the diff of Vitest's expect has the path, and knows its matchers", NEEDS_PEERS, async () => {
  checkExpect((await loadPeer('vitest/dist/index.js')).expect);
});
