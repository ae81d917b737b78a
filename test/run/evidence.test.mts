import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import { describe, it } from 'node:test';
import { boom, log, run, tick } from '../support/run.mts';
import { project } from '../support/project.mjs';
import { renewRunId } from '../../dist/ipc/run-environment.js';
import { dependsOn, fixture, parametrize, ref, retry, scope, suite, test, xfail } from 'testjig';

const logsOf = ({ evidence }) => evidence.logs?.map(({ name, lines }) => `${name}: ${lines.join(' | ')}`);

describe('given', () => {
  it('has the values as they were when the body failed, without params and tools', async () => {
    @suite
    class Cart {
      @fixture *items() {
        const items = ['tea'];
        yield items;
        items.length = 0;
      }
      @test @parametrize('n', [1]) fails({ items, n, request, mock }) {
        items.push('milk');
        boom();
      }
      @test passes({ items }) {}
      @test @xfail expected({ items }) {
        boom();
      }
    }
    const { details } = await run(Cart);
    assert.deepEqual(details['fails[1]'].evidence, { given: [`items = [ 'tea', 'milk' ]`] });
    assert.deepEqual([details.passes.evidence, details.expected.evidence], [undefined, undefined]);
  });

  it('masks a secret fixture that arrives under the name of a param', async () => {
    @suite
    class Login {
      @fixture apiToken() {
        return 'hunter2';
      }
      @test @parametrize('key', [ref('apiToken')]) fails({ key }) {
        boom();
      }
    }
    assert.deepEqual((await run(Login)).details['fails[apiToken]'].evidence.given, ['key = ***']);
  });
});

it('shows the evidence of a prerequisite that only its dependent reports', async () => {
  @suite
  class Orders {
    @fixture cart({ request }) {
      request.log('opened');
      return ['tea'];
    }
    @test places({ cart }) {
      boom();
    }
    @test @dependsOn('places') pays() {}
  }
  const { messages } = await run(Orders, { filter: /pays/ });
  assert.equal(
    messages.pays,
    "The prerequisite places failed: Error: boom\ngiven: cart = [ 'tea' ]\nlog: cart: opened",
  );
});

describe('request.log', () => {
  it('shows a step the logs of what only earlier steps of its scenario have asked for', async () => {
    @suite({ scenario: true })
    class Checkout {
      visit;
      @fixture @scope('class') server({ request }) {
        return request.log;
      }
      @fixture *page({ server, request }) {
        yield server;
        request.log('closed');
      }
      @test opens({ page }) {
        this.visit = page;
      }
      @test pays() {
        this.visit('POST /pay');
        boom();
      }
    }
    assert.deepEqual(logsOf((await run(Checkout)).details.pays), ['server: POST /pay', 'page: closed']);
  });

  it("shows what a test's fixtures logged during its last attempt, their teardown included", async () => {
    @suite
    class Api {
      @fixture @scope('class') server({ request }) {
        return request.log;
      }
      @fixture @scope('class') other({ request }) {
        return request.log;
      }
      @fixture *client({ server, request }) {
        yield server;
        request.log(Buffer.from('closed'));
      }
      @test first({ client, other }) {
        client('good');
        globalThis.logOfOther = other;
      }
      @test @retry(1) second({ client, request }) {
        client(`bad ${request.test.attempt}\nat pg://ann:pw@db`);
        globalThis.logOfOther('unrelated');
        request.log('own');
        boom();
      }
    }
    assert.deepEqual(logsOf((await run(Api)).details.second), [
      'server: bad 2 | at pg://ann:***@db',
      'client: closed',
      'test: own',
    ]);
  });

  it('shows the log of a failed set-up to each test, and of a failed teardown to the run', async () => {
    @suite
    class Broken {
      @fixture @scope('class') db({ request }) {
        request.log('no space');
        boom();
      }
      @fixture @scope('class') *queue({ request }) {
        yield request.log('stuck');
        boom();
      }
      @test first({ db }) {}
      @test second({ db }) {}
      @test third({ queue }) {}
    }
    const { details, runErrors } = await run(Broken);
    assert.deepEqual([details.first, details.second].map(logsOf), [['db: no space'], ['db: no space']]);
    assert.match(runErrors[0], /\nlog: queue: stuck$/);
  });

  it('joins the chunks of each stream into lines, and takes its error for one', async () => {
    @suite
    class Streams {
      @test async fails({ request }) {
        const [out, err, euro] = [new PassThrough(), new PassThrough(), Buffer.from('€\n')];
        request.log(out);
        request.log(err);
        for (const [stream, chunk] of [
          [out, 'one '],
          [err, 'two\n'],
          [out, euro.subarray(0, 1)],
          [out, euro.subarray(1)],
        ]) {
          stream.write(chunk);
          await tick();
        }
        err.destroy(new Error('reset'));
        await tick();
        request.log(Readable.toWeb(Readable.from([{ level: 3 }, 'last'])));
        boom();
      }
    }
    assert.deepEqual(logsOf((await run(Streams)).details.fails), [
      'test: one € | two | (the stream failed: reset) | { level: 3 } | last',
    ]);
  });

  it('reads a stream to its end, and keeps only the last lines and the start of each', async () => {
    @suite
    class Chatty {
      @test async fails({ request }) {
        const stream = Readable.from([
          ...Array(200).fill('line\n'.repeat(10_000)),
          ...Array(200).fill('word '.repeat(10_000)),
          '\nend',
        ]);
        request.log(stream);
        await new Promise((done) => stream.on('end', done));
        boom();
      }
    }
    const [{ lines, isCut }] = (await run(Chatty)).details.fails.evidence.logs;
    assert.deepEqual([isCut, lines], [true, [...Array(18).fill('line'), `${'word '.repeat(200)}...`, 'end']]);
  });

  it('goes on reading when another reader has left the stream paused', async () => {
    @suite
    class Ready {
      @test async fails({ request }) {
        const stream = new PassThrough();
        request.log(stream);
        createInterface(stream).close();
        stream.write('later');
        boom();
      }
    }
    assert.deepEqual(logsOf((await run(Ready)).details.fails), ['test: later']);
  });

  it('reads the lines of a readline interface', async () => {
    @suite
    class Lines {
      @test async fails({ request }) {
        const lines = createInterface(Readable.from(['one\n']));
        request.log(lines);
        await new Promise((done) => lines.on('close', done));
        boom();
      }
    }
    assert.deepEqual(logsOf((await run(Lines)).details.fails), ['test: one']);
  });

  it('stops reading a source that outlasts the fixture', async () => {
    const shared = new PassThrough();
    let running = 0;
    async function* ticks() {
      running++;
      for (let count = 0; count < 10_000; count++) yield await new Promise((done) => setImmediate(done, 'tick\n'));
    }
    const endless = () => {
      const source = ticks();
      const close = source.return.bind(source);
      return Object.assign(source, { return: () => (running--, close()) });
    };
    @suite
    class Followers {
      @fixture @scope('module') wide({ request }) {
        request.log(endless());
      }
      @test @parametrize('n', [1, 2, 3]) follows({ wide, n, request }) {
        request.log(endless());
        request.log(shared);
      }
    }
    await run(Followers);
    for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
    assert.equal(running, 0);
    assert.deepEqual([shared.listenerCount('data'), shared.listenerCount('error'), shared.isPaused()], [0, 1, false]);
  });

  it('refuses what is neither text nor a stream', async () => {
    @suite
    class Wrong {
      @fixture server({ request }) {
        request.log(null);
      }
      @test fails({ server }) {}
    }
    assert.match(
      (await run(Wrong)).messages.fails,
      /"server" passes null to request\.log\(\)\.\n {2}at <server>\nPass a string/,
    );
  });
});

describe('request.artifact', () => {
  function inProject(t) {
    const { dir } = project(t);
    const home = join(dir, '.testjig/artifacts');
    const runIn = (classes) => (renewRunId(), run(classes, { settings: { root: dir } }));
    const saved = () =>
      readdirSync(home, { recursive: true })
        .filter((name) => name.endsWith('.txt'))
        .map((name) => readFileSync(join(home, name), 'utf8'))
        .sort();
    return { dir, home, runIn, saved };
  }
  const textsOf = ({ evidence }) => evidence.artifacts.map((path) => readFileSync(path, 'utf8'));

  it('keeps the files of every attempt and wide instance apart, and lists those that exist', async (t) => {
    const { home, runIn, saved } = inProject(t);
    @suite
    class Pages {
      @fixture @scope('class') server({ request }) {
        writeFileSync(request.artifact('page.txt'), 'server');
      }
      @fixture *page({ request }) {
        yield request.artifact('never.txt');
        writeFileSync(
          request.artifact('shots/page.txt'),
          `${request.test.params.id.slice(0, 5)} ${request.test.attempt}`,
        );
      }
      @test @retry(1) @parametrize('id', ['../..', '..:..', 'é'.repeat(400)]) fails({ server, page, id }) {
        boom();
      }
    }
    const { details } = await runIn(Pages);
    assert.deepEqual(textsOf(details['fails[../..]']), ['server', '../.. 1', '../.. 2']);
    assert.deepEqual(saved(), ['../.. 1', '../.. 2', '..:.. 1', '..:.. 2', 'server', 'ééééé 1', 'ééééé 2']);
    assert.match(
      relative(home, details['fails[../..]'].evidence.artifacts[2]),
      /^Pages-fails-\w{8}.attempt-2-\w{6}.shots.page\.txt$/,
    );
    assert.equal(readFileSync(join(home, '.gitignore'), 'utf8'), '*\n');
  });

  it("replaces a test's old files in a new run, even with none, and leaves those of other tests", async (t) => {
    const { runIn, saved } = inProject(t);
    let text;
    @suite
    class Shots {
      @test @retry(1) flaky({ request }) {
        if (text) writeFileSync(request.artifact(`${text}.txt`), `${text} ${request.test.attempt}`);
        if (text === 'old' && request.test.attempt === 1) boom();
      }
    }
    @suite
    class Others {
      @test stays({ request }) {
        writeFileSync(request.artifact('a.txt'), 'other');
      }
    }
    text = 'old';
    assert.deepEqual(textsOf((await runIn([Shots, Others])).details.flaky), ['old 1']);
    assert.deepEqual(saved(), ['old 1', 'old 2', 'other']);
    text = 'new';
    await runIn(Shots);
    assert.deepEqual(saved(), ['new 1', 'other']);
    text = undefined;
    await runIn(Shots);
    assert.deepEqual(saved(), ['other']);
  });

  it('overwrites nothing when a runner repeats a test, and follows no link', async (t) => {
    const { dir, runIn, saved } = inProject(t);
    @suite
    class Twice {
      @test saves({ request }) {
        const path = request.artifact('a.txt');
        writeFileSync(path, 'a');
        log(path);
      }
    }
    const [path] = (await runIn(Twice)).trace;
    await run(Twice, { settings: { root: dir } });
    assert.deepEqual(saved(), ['a', 'a']);
    mkdirSync(join(dir, 'precious/data'), { recursive: true });
    rmSync(dirname(dirname(path)), { recursive: true });
    symlinkSync(join(dir, 'precious'), dirname(dirname(path)), 'junction');
    await runIn(Twice);
    assert.deepEqual([saved(), existsSync(join(dir, 'precious/data'))], [['a'], true]);
  });

  it('lists for a failed step what its fixtures saved in earlier steps', async (t) => {
    @suite({ scenario: true })
    class Journey {
      @fixture *video({ request }) {
        const path = request.artifact('video.txt');
        yield;
        writeFileSync(path, 'video');
      }
      @test opens({ video }) {}
      @test pays({ video }) {
        boom();
      }
    }
    assert.deepEqual(textsOf((await inProject(t).runIn(Journey)).details.pays), ['video']);
  });

  it('refuses a name that leads out of its folder, and says when the folder cannot be made', async (t) => {
    const { dir, runIn } = inProject(t);
    writeFileSync(join(dir, '.testjig'), '');
    @suite
    class Names {
      @test @parametrize('name', ['../a', 'a/../../b', '..\\a', '/a', 'C:\\a', '', 'a/', '.', 'a\0', 7]) bad({
        request,
        name,
      }) {
        request.artifact(name);
      }
      @test good({ request }) {
        request.artifact('a..b');
      }
    }
    const { good, ...bad } = (await runIn(Names)).errors;
    assert.equal(Object.values(bad).filter((text) => text.includes('names no file inside its folder')).length, 10);
    assert.match(good, /cannot have a folder for the artifact 'a\.\.b': E[^]*Make \.testjig\/artifacts a directory/);
  });
});
