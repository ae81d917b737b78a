import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { UnitQueue } from '../../dist/coordinator/command/queue.js';

describe('the queue of units', () => {
  const queueOf = (keys, workers) =>
    new UnitQueue(
      keys.map((key) => ({ key, costly: key.slice(0, -1) })),
      workers,
    );
  async function takes(queue, workers) {
    const keys = [];
    for (const worker of workers) keys.push((await queue.take(worker))?.key);
    return keys;
  }

  it('keeps a worker on the param that it has up, and then on what needs none', async () => {
    const queue = queueOf(['x1', 'x2', 'y1', 'y2', '1', '2'], 2);
    assert.deepEqual(await takes(queue, [0, 0, 1, 0, 1, 1, 0]), ['x1', 'x2', 'y1', '1', 'y2', '2', undefined]);
  });

  it('lets an idle worker wait rather than repeat a slow set-up', async () => {
    const queue = queueOf(['x1', 'y1', 'y2'], 2);
    await takes(queue, [0, 1]);
    queue.noteSetUp(1, 3_600_000);
    const idle = queue.take(0);
    assert.deepEqual([await takes(queue, [1]), await idle], [['y2'], undefined]);
  });

  it('lets it help where the wait grows longer than the set-up', async () => {
    const queue = queueOf(['x1', 'y1', 'y2'], 2);
    queue.noteSetUp(1, 5);
    assert.deepEqual(await takes(queue, [0, 1, 0]), ['x1', 'y1', 'y2']);
  });
});
