import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fixture, parametrize, scope, suite, test, uses, type Fixtures, type WithParam } from 'testjig';
import { notesServer } from './server.mts';
import { fileStore, memoryStore } from './store.mts';

class Backend {
  /** Every test that needs a store runs against both kinds. */
  @fixture({ params: ['memory', 'file'] })
  @scope('module')
  store({ tmpPath, request }: Fixtures<Backend> & WithParam<'memory' | 'file'>) {
    return request.param === 'memory' ? memoryStore() : fileStore(join(tmpPath, 'notes.jsonl'));
  }

  /** The URL of a real server. It is started twice in all, once for each store. */
  @fixture
  @scope('module')
  async *url({ store }: Fixtures<Backend>) {
    await using server = notesServer(store).listen(0, '127.0.0.1');
    await once(server, 'listening');
    yield `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  /** Posts a note, and deletes it when the test has ended. */
  @fixture
  post({ url, request }: Fixtures<Backend>) {
    return request.factory(async function* (note: string) {
      yield await fetch(url, { method: 'POST', body: note });
      await fetch(url, { method: 'DELETE', body: note });
    });
  }
}

@suite
export class Notes extends uses(Backend) {
  @test
  async listsInOrder({ url, post }: Fixtures<Notes>) {
    await post('buy tea');
    await post('boil water');
    assert.deepEqual(await (await fetch(url)).json(), ['buy tea', 'boil water']);
  }

  @test
  seesNoNoteOfAnEarlierTest({ store }: Fixtures<Notes>) {
    assert.deepEqual(store.list(), []);
  }

  @test
  @parametrize('note', ['', '   '], { ids: ['empty', 'blank'] })
  async refuses({ post, note }: Fixtures<Notes> & { note: string }) {
    assert.equal((await post(note)).status, 400);
  }
}
