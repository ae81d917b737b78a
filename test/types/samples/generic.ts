// A field of a type parameter leaves it open whether that member is a method, and so which names the class has.
import { dependsOn, fixture, parametrize, ref, test, uses } from 'testjig';
import type { Decorator, Fixtures, WithParam } from 'testjig';
import { Network } from './fixtures.js';
import { typeOf } from './same.js';

export abstract class Holder<Item> extends uses(Network) {
  abstract sample: Item;
  @fixture items() {
    return [this.sample];
  }
  @fixture({ params: [1, 2] }) size({ request }: Fixtures<Holder<Item>> & WithParam<number>) {
    return request.param;
  }
  @test @parametrize('n', [1]) joined({ n, items }: Fixtures<Holder<Item>> & { n: number }) {
    return items[n];
  }
  @test @parametrize(['n', 'port'], [[1, null]]) replaced({ port }: Fixtures<Holder<Item>, { n: number; port: null }>) {
    typeOf(port).is<null>();
  }
  @test @parametrize([{ n: 1 }, {}]) optional({ n }: Fixtures<Holder<Item>> & { n?: number }) {
    return n;
  }
  @test @parametrize('role', ['a']) askedByAFixture({ port }: Fixtures<Holder<Item>>) {
    return port;
  }
  @test @parametrize('all', [ref('items'), []]) referred({ all }: Fixtures<Holder<Item>, { all: Item[] }>) {
    return all;
  }
  @test @dependsOn('joined') async late({ request }: Fixtures<Holder<Item>>) {
    typeOf(await request.get(Network, 'port')).is<number>();
  }
  // @ts-expect-error the values are not numbers
  @test @parametrize('n', ['one']) wrong({ n }: Fixtures<Holder<Item>> & { n: number }) {
    return n;
  }
  // @ts-expect-error a number is no Item
  @test @parametrize('item', [1]) wrongItem({ item }: Fixtures<Holder<Item>> & { item: Item }) {
    return item;
  }
  // @ts-expect-error no such test
  @test @dependsOn('joind') wrongStep() {}
}

export function suiteFor<T>(values: T[]): unknown {
  const each: Decorator = parametrize('value', values);
  class Each {
    @test @each takes({ value }: { value: T }) {
      return value;
    }
  }
  return Each;
}
