import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { runScript } from '../support/script.mjs';

/** `send` signals the script's own process, and waits until that has been heard. */
const watching = (body) => `process.env.npm_execpath = '';
  const { SignalWatch, signals } = platform('signals');
  const watch = () => new SignalWatch({ interrupt: log, giveUp: () => log('give up') });
  const send = (signal) => new Promise((resolve) => { process.once(signal, resolve); process.kill(process.pid, signal); });
  const alive = setTimeout(() => {}, 60_000);
  (async () => { ${body} })().then(() => clearTimeout(alive));`;

describe('a watch for signals', { skip: process.platform === 'win32' }, () => {
  it('tells a real signal from an emitted one, and gives up only at the second SIGINT', async (t) => {
    const { trace, output } = await runScript(
      t,
      watching(`watch();
        process.emit('SIGHUP', 'SIGHUP'); log(signals.stage);
        for (const signal of ['SIGINT', 'SIGTERM', 'SIGINT']) { await send(signal); log(signals.stage); }`),
    );
    assert.deepEqual(trace, ['running', 'SIGINT', 'winding down', 'winding down', 'give up', 'given up'], output);
  });

  it('silences the other listeners until it stops', async (t) => {
    const { trace, output } = await runScript(
      t,
      watching(`process.on('SIGTERM', () => log('other'));
        const watcher = watch();
        watcher.silenceOthers();
        await send('SIGTERM');
        watcher.stop();
        await send('SIGTERM');`),
    );
    assert.deepEqual(trace, ['SIGTERM', 'other'], output);
  });
});
