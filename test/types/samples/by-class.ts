import { fixture, param, parametrize, ref, suite, test, uses, type Fixtures, type WithParam } from 'testjig';
import { Backend, Network } from './fixtures.js';
import { typeOf } from './same.js';

interface Mailer {
  send(to: string): boolean;
}

@suite
export class ByClass extends uses(Backend) {
  @test @parametrize('n', [ref(Backend, 'port'), param(ref(Network, 'port')), 1]) refs({ n }: { n: number }) {
    return n;
  }
  @test @parametrize('at', [{ port: ref(Network, 'port'), hosts: [ref('host')] }]) nested({
    at,
  }: {
    at: { port: number; hosts: string[] };
  }) {
    return at;
  }
  @test async late({ request }: Fixtures<ByClass>) {
    typeOf(await request.get(Backend, 'server')).is<{ url: string }>();
    typeOf(await request.get(Backend, 'tmpPath')).is<string>();
    typeOf(await request.get(Backend, 'locale')).is<string>();
    typeOf(await request.get('server')).is<unknown>();
    typeOf(await Promise.all(['port'].map(request.get))).is<unknown[]>();
    // @ts-expect-error no such fixture
    await request.get(Backend, 'sever');
  }
  @test @parametrize('port', ['none']) replaces({ port, host, n }: Fixtures<ByClass, { port: string; n?: 1 }>) {
    typeOf({ port, host, n }).is<{ port: string; host: string; n: 1 | undefined }>();
  }
  @test mocksAnInterface({ mock }: Fixtures<ByClass>) {
    const mailer = mock.object<Mailer>();
    typeOf(mailer.send('ann')).is<boolean>();
    typeOf(mailer.send.mock.callCount()).is<number>();
    // @ts-expect-error no such method
    mailer.sned('ann');
  }

  @test cache() {}
  @test async tmpPath() {}
  @test keepsTheBuiltins({ cache, tmpPath }: Fixtures<ByClass>) {
    cache.set('length', tmpPath.length);
  }

  // @ts-expect-error no such fixture
  @test @parametrize('n', [ref(Backend, 'prot')]) typo() {}
  // @ts-expect-error a host is no number
  @test @parametrize('n', [ref(Backend, 'host')]) wrongType({ n }: { n: number }) {
    return n;
  }
  // @ts-expect-error nor inside a value
  @test @parametrize('at', [{ port: ref(Backend, 'host') }]) wrongInside({ at }: { at: { port: number } }) {
    return at;
  }
  // @ts-expect-error nor as a fixture's param
  @fixture({ params: [ref(Backend, 'host')] }) wrongParam({ request }: WithParam<number>) {
    return request.param;
  }
}
