// node:test takes the end of the last test that it knows of for the end of the file. It then runs the file's `after`
// hooks, and under `--test-force-exit` exits, though a file with a top-level `await` may have more to declare.
import { createHook } from 'node:async_hooks';
import { whenSettled } from '../promises';
import type { Root } from './root';

/** Calls `found` with node:test's root, as soon as a test is made. */
export function whenRootIsKnown(found: (root: Root) => void): void {
  let isKnown = false;
  const watch = createHook({
    init(_id, type, _trigger, resource: { root?: Root }) {
      if (type !== 'Test') return;
      // It is still being constructed. A hook is its own `root`, of another class.
      void whenSettled(undefined, () => {
        if (isKnown || resource.root?.constructor.name !== 'Test') return;
        isKnown = true;
        watch.disable();
        found(resource.root);
      });
    },
  }).enable();
}

/** Puts the end off until `allDeclared` resolves. If more tests have come by then, it comes after them. */
export function deferEnd(root: Root, allDeclared: () => Promise<unknown>): void {
  const { run } = root;
  root.run = async () => {
    const known = root.subtests.length;
    await allDeclared();
    if (root.subtests.length === known) await run.call(root);
  };
}
