import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageRoot, project } from '../support/project.mjs';

it("has Node's --watch run a file again for what it has not loaded itself", async (t) => {
  const { start, write, trace } = project(t, {
    'schema.sql': '',
    'main.cjs': `const { reportToNodeWatch } = require(${JSON.stringify(join(packageRoot, 'dist/platform/watch-mode.js'))});
      reportToNodeWatch([__dirname + '/schema.sql']);
      require('./log.cjs').log(require('node:fs').readFileSync('schema.sql', 'utf8') ? 'edited' : 'first');`,
  });
  const watch = start(['--watch', 'main.cjs']);
  await watch.traced('first');
  // Node may not have begun to watch it yet.
  for (let saves = 0; saves < 120 && !trace().includes('edited'); saves++) {
    write('schema.sql', `version ${saves}`);
    await sleep(500);
  }
  watch.signal('SIGTERM', { group: true });
  assert((await watch.done).trace.includes('edited'));
});
