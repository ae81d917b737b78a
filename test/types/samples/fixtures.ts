import type { TestContext } from 'node:test';
import {
  fixture,
  inject,
  param,
  ref,
  scope,
  suite,
  test,
  uses,
  type FixtureRequest,
  type Fixtures,
  type Outer,
  type WithParam,
} from 'testjig';
import { openSession } from 'testjig/core';
import { typeOf } from './same.js';

export class Network {
  @fixture async port() {
    return 80;
  }
  @fixture *host() {
    yield 'localhost';
  }
}

@scope('module')
export class Backend extends uses(Network) {
  #secret = 1;
  private helper() {
    return this.#secret;
  }
  protected setting = 'on';
  @fixture @scope('session') async *server({ port, host }: Fixtures<Backend>) {
    yield { url: `${host}:${port + this.helper()}` };
  }
  @fixture({ params: ['memory', param('disk', { id: 'slow' }), ref('host')] })
  kind({ request }: WithParam<'memory' | 'disk'>) {
    return request.param;
  }
  @fixture({
    params: async ({ options }) => [options.workers],
    scope: ({ options }) => (options.browser === 'chrome' ? 'worker' : 'class'),
  })
  workers({ request }: Fixtures<Backend> & WithParam<number>) {
    return request.param;
  }
  @fixture *pending() {
    yield Promise.resolve(1);
  }
  @fixture list(): string[] {
    return [];
  }
  @fixture maybe() {
    return [1].at(0);
  }
  @fixture anything(): any {
    return 1;
  }
  @fixture nothing({ request }: { request: FixtureRequest }) {
    request.skip();
  }
  @fixture transaction({ request }: Fixtures<Backend>) {
    return request.enter((use: (id: number) => Promise<void>) => use(1), { abort: true });
  }
  @fixture makeUser({ request }: Fixtures<Backend>) {
    return request.factory(function* (name: string, age = 1) {
      yield { name, age };
    });
  }
  @fixture wrap({ request }: Fixtures<Backend>) {
    return request.factory(<Item>(item: Item) => [item]);
  }
  // @ts-expect-error the params are not numbers
  @fixture({ params: ['one'] }) wrongParams({ request }: WithParam<number>) {
    return request.param;
  }
  // @ts-expect-error no such option
  @fixture({ autoUse: true }) wrongOption() {}
}

export class Later {
  @fixture host() {
    return ['later'];
  }
}

@suite
export class Orders extends uses(Backend, Later) {
  @fixture port({ port }: Outer<Backend>) {
    return String(port + 1);
  }
  @fixture cart({ server, port }: Fixtures<Orders>) {
    return [server.url, port];
  }
  @test own({ port, host, cart }: Fixtures<Orders>) {
    typeOf({ port, host, cart }).is<{ port: string; host: string[]; cart: string[] }>();
  }
  @test used({ kind, workers, pending, list, maybe, anything, transaction, makeUser, wrap }: Fixtures<Orders>) {
    typeOf(kind).is<'memory' | 'disk'>();
    typeOf(workers).is<number>();
    typeOf(pending).is<Promise<number>>();
    typeOf(list).is<string[]>();
    typeOf(maybe).is<number | undefined>();
    typeOf(anything).is<any>();
    typeOf(wrap(new Date())).is<Date[]>();
    typeOf(transaction).is<number>();
    typeOf(makeUser('ann')).is<{ name: string; age: number }>();
  }
  @test provided({ t, tmpPath, locale, options }: Fixtures<Orders>) {
    typeOf({ t, tmpPath, locale }).is<{ t: TestContext; tmpPath: string; locale: string }>();
    typeOf(options.browser).is<'firefox' | 'chrome'>();
    // @ts-expect-error no such option
    return options.colour;
  }
  @test optional({ port, absent = 1 }: Fixtures<Orders> & { absent?: number }) {
    return port + absent;
  }
  // @ts-expect-error a private method is no fixture
  @test hidden({ helper }: Fixtures<Orders>) {
    return helper;
  }
  // @ts-expect-error no such fixture
  @test typo({ sever }: Fixtures<Orders>) {
    return sever;
  }
  // @ts-expect-error a field is no test
  @test field = 1;
}

// @ts-expect-error @test stands on methods
@test
export class NotATest {}

// @ts-expect-error an instance is no class
uses(new Network());

export const injected = inject(Backend, ({ server }) => typeOf(server).is<{ url: string }>());
typeOf(openSession().run(Backend, async ({ port }) => port)).is<Promise<number>>();

class Everywhere {
  @fixture locale() {
    return 'en';
  }
}

declare module 'testjig' {
  interface Register {
    fixtures: Everywhere;
    options: { browser: 'firefox' | 'chrome'; workers: number };
  }
}
