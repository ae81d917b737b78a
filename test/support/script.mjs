import { join } from 'node:path';
import { packageRoot, project } from './project.mjs';

/** The start of a CommonJS script: `platform('signals')` gives that file of src/platform, and `log` traces. */
export const PRELUDE = `const { log } = require('./log.cjs');
  const platform = (name) => require(${JSON.stringify(join(packageRoot, 'dist/platform/'))} + name + '.js');`;

/** Runs a script in a Node that has neither testjig's loader nor a test runner. */
export const runScript = (t, source, flags = []) =>
  project(t, { 'main.cjs': `${PRELUDE} ${source}` }).run([...flags, 'main.cjs']);

/** Runs `body` once `openNodeTest` has given `node` and its `root`. Each result of node:test is traced. */
export const runInNodeTest = (t, body) =>
  runScript(
    t,
    `const { openNodeTest, loadNodeTest, LEFT_OUT } = platform('node-test/root');
    const { after, afterEach, before, beforeEach, describe, it } = loadNodeTest();
    openNodeTest().then(async (node) => {
      const { root } = node;
      const onResult = (status) => ({ name, skip, details }) => {
        if (name !== 'start') log(skip === LEFT_OUT ? 'left out ' + name : [status, name, details.error?.message].join(' ').trim());
      };
      for (const status of ['pass', 'fail']) root.reporter.on('test:' + status, onResult(status));
      ${body}
      await node.close();
    });`,
  );
