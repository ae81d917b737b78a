// Correct programs that a stricter reading of the types would refuse.
import { dependsOn, fixture, inject, parametrize, ref, skip, suite, test, useFixtures, uses, where } from 'testjig';
import type { FixtureRequest, Fixtures, WithParam } from 'testjig';

export class Left {
  kind = 'left' as const;
  @fixture port() {
    return 80;
  }
}
export class Right {
  kind = 'right' as const;
  @fixture capture() {}
  @fixture inbox() {
    return [''];
  }
}

const isSlow = process.argv.length > 9;
const testOrSkip = isSlow ? test : skip;
const refs = [ref('a')];
refs.push(ref('b'), ...['c'].map(ref));
const sizes = <Size extends number>(...values: Size[]) => parametrize('n', values);
const indirect = [parametrize('a', [1], { indirect: true }), useFixtures('b'), skip('why'), where(() => true)];

@suite
@useFixtures('fromConfig')
export class Both extends uses(Left, Right) {
  cache = new Map();
  @testOrSkip fields({ port, inbox, cache, capture }: Fixtures<Both>): void {
    cache.set(port.toFixed(), inbox);
    return capture;
  }
  @test @sizes(1, 2) @parametrize('m', refs) shared({ n, m }: { n: number; m: string }) {
    return m + n;
  }
  @test @(indirect[0]!) @dependsOn('fields') untyped({ n }: any) {
    return n;
  }
  @test @parametrize('n', [1]) anyParameter({ n }: any) {
    return n;
  }
  @test @parametrize('n', [1]) record({ n }: Record<string, number>) {
    return n;
  }
  @test @parametrize('n', [1, 'a']) union({ n }: { n: number } | { n: string }) {
    return n;
  }
  @test @parametrize([{ n: 1 }, { n: undefined }]) absent({ n }: { n?: number }) {
    return n;
  }
  @test @parametrize('n', [1]) generic<N extends number>({ n }: { n: N }) {
    return n;
  }
  @test @parametrize('n', [1]) withThis(this: Both, { n }: { n: number }) {
    return n;
  }
  @test @parametrize('n', [1]) protected hidden({ n }: { n: number }) {
    return n;
  }
  @test @parametrize('unread', [ref('port')]) onlyRefs({ unread }: { unread: never }) {
    return unread;
  }
  @fixture({ params: [ref('port')] }) onlyRefParams({ request }: WithParam<never>) {
    return request.param;
  }
  @test
  @parametrize([{ kind: 'disk', path: '/tmp' }, { kind: 'memory' }, { kind: 'memory', path: null }])
  tagged({ kind }: { kind: 'disk'; path: string } | { kind: 'memory' }) {
    return kind;
  }
  @test @parametrize('valueOf', [1]) askedByAFixture({ port }: Fixtures<Both>) {
    return port;
  }
  @fixture({ scope: 'module' }) noParams({ request }: WithParam<string>) {
    return request.param;
  }
  @fixture({ params: [1] }) plainRequest({ request }: { request: FixtureRequest }) {
    return request.get<Date>('other');
  }
}

export function byHand(target: object, key: string, descriptor: PropertyDescriptor): void {
  parametrize('n', [1])(target, key, descriptor);
  fixture({ scope: 'module' })(target, key, descriptor);
  dependsOn('fields')(Both.prototype, key, descriptor);
  parametrize('n', [1])(Both);
}
export const wrap = <T>(type: new () => T, body: (all: Fixtures<T>) => void) => inject(type, (all) => body(all));
export const folder = <T>({ tmpPath }: Fixtures<T>): unknown => tmpPath;
export const narrower = (all: Fixtures<Both>): Fixtures<Left>['port'] => all.port;
export const either = ({ tmpPath }: Fixtures<Left | Right>): string => tmpPath;
export const joined = ({ port }: Fixtures<Left & Pick<Right, 'inbox'>>): number => port;
export const anything = ({ whatever }: Fixtures<any>): unknown => whatever;
export const nothing = ({ tmpPath }: Fixtures<unknown>): string => tmpPath;
export const names: (keyof Fixtures<Left>)[] = ['port', 'request', 't'];
export interface Extended extends Fixtures<Left> {
  n: number;
}
export const handMade: Pick<FixtureRequest, 'get'> = { get: async <Value>(name: string) => name as Value };
