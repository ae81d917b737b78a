import { fixture, param, parametrize, ref, suite, test, useFixtures, uses, where } from 'testjig';
import type { Fixtures, WithParam } from 'testjig';
import { typeOf } from './same.js';

declare module 'testjig' {
  interface Register {
    strict: true;
  }
}

class Backend {
  @fixture port() {
    return 80;
  }
  @fixture({ name: 'db' }) makeDb() {}
}

@suite
@useFixtures('port')
@parametrize('region', ['eu'])
@where(({ region }) => region === 'eu')
export class Right extends uses(Backend) {
  @test @useFixtures('port', 'tmpPath') @useFixtures('db' as string) named() {}
  @test @parametrize('x', [param(ref('port')), { inner: [ref('port')] }, new Date()]) refs({ x }: { x: unknown }) {
    return x;
  }
  @test @parametrize('port', [1], { indirect: true }) indirect() {}
  @test @parametrize('role' as string, ['a']) askedByAFixture() {}
  @test @parametrize('n', [1]) @where(({ n }) => n > 0) async late({ request }: Fixtures<Right, { n: number }>) {
    typeOf(await request.get('port')).is<number>();
    typeOf(await request.get('n')).is<number>();
    typeOf(await request.get<string>('db')).is<string>();
    typeOf(await request.get('db' as string)).is<unknown>();
  }
  @test @where(({ region }: { region: string }) => region === 'eu') stated() {}
}

export abstract class Generic<Item> extends uses(Backend) {
  abstract sample: Item;
  @fixture items() {
    return [this.sample];
  }
  @test
  @useFixtures('items')
  @parametrize('n', [1, ref('port')])
  @where(({ n }) => n)
  async late({ request }: Fixtures<Generic<Item>, { n: number }>): Promise<Item[]> {
    return request.get('items');
  }
  // @ts-expect-error no such fixture
  @test @useFixtures('itmes') typo() {}
}

// @ts-expect-error on a class
@useFixtures('prot')
export class Wrong extends uses(Backend) {
  // @ts-expect-error on a test
  @test @useFixtures('port', 'prot') used() {}
  // @ts-expect-error inside a value
  @test @parametrize('port', [{ inner: [ref('prot')] }]) nested() {}
  // @ts-expect-error in params
  @fixture({ params: [ref('prot')] }) params() {}
  // @ts-expect-error an indirect name
  @test @parametrize('prot', [1], { indirect: true }) indirect() {}
  // @ts-expect-error a ref among indirect values
  @test @parametrize('port', [ref('prot')], { indirect: true }) indirectRef() {}
  // @ts-expect-error a name that the parameter lacks
  @test @parametrize(['n', 'mm'], [[1, 2]]) misnamed(_: { n: number; m: number }) {}
  // @ts-expect-error a name that @where reads
  @test @parametrize('n', [1]) @where(({ m }) => m) filtered(_: { n: number }) {}
  @fixture async late({ request }: Fixtures<Wrong> & WithParam<number>) {
    // @ts-expect-error a late request
    await request.get('prot');
  }
}
