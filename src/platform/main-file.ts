/** For a `--require` preload, which cannot await: `Module.runMain` is the one call between it and the main file. */
export function beforeMainFile(prepare: () => void | Promise<void>): void {
  const Module = require('node:module') as { runMain(...args: unknown[]): void };
  const { runMain } = Module;
  Module.runMain = (...args) => {
    const prepared = prepare();
    if (prepared) void prepared.then(() => runMain.apply(Module, args));
    else runMain.apply(Module, args);
  };
}
