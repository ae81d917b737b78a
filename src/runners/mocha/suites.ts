import { Skip } from '../../model/errors';
import type { Entry, Group } from '../../worker/adapter';
import type { Context, MochaClass, Suite } from './types';

export function addGroup({ Suite, Test }: MochaClass, root: Suite, { name, file, entries, end }: Group): void {
  const suite = Object.assign(Suite.create(root, name), { file });
  const limit = suite.timeout();
  // The engine keeps Mocha's limit, so that it covers the body and no fixture.
  suite.timeout(0);
  for (const entry of entries) {
    const body = function (this: Context): Promise<void> {
      return runEntry(entry, this, limit);
    };
    suite.addTest(Object.assign(new Test(entry.name, entry.marked ? undefined : body), { file }));
  }
  suite.afterAll('teardown', async () => end());
}

async function runEntry(entry: Entry, mochas: Context, timeout: number): Promise<void> {
  const test = { context: Object.create(mochas) as object, timeout };
  Object.assign(test.context, {
    // Mocha's own would hide a teardown's error.
    skip(): never {
      throw new Skip('');
    },
    timeout(ms?: number | string) {
      if (ms === undefined) return test.timeout;
      test.timeout = mochas.timeout(ms).timeout();
      mochas.timeout(0);
      return this;
    },
  });
  const { status, error, notes } = await entry.run(test);
  for (const note of notes) process.stderr.write(`testjig: ${entry.name}: ${note}\n`);
  if (error) throw error;
  if (status !== 'passed') mochas.skip();
}
