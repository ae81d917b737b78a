import { fixture, param, parametrize, ref, skip, suite, test, where, xfail, type Fixtures } from 'testjig';

interface User {
  name: string;
  roles: string[];
}
enum Size {
  Small,
  Large,
}
const users: User[] = [];
const pairs: [number, string][] = [];
const fromEnvironment = process.env.ID;

@suite
@parametrize('region', ['eu', 'us'])
export class Params {
  @fixture admin(): User {
    return { name: 'root', roles: [] };
  }
  @fixture size({ request }: Fixtures<Params>) {
    return String(request.param);
  }

  @test @parametrize('kind', ['a', 'b']) literals({ kind }: Fixtures<Params> & { kind: 'a' | 'b' }) {
    return kind;
  }
  @test @parametrize('n', [Size.Small, Size.Large]) enums({ n }: { n: Size }) {
    return n;
  }
  @test @parametrize('n', [1, null, undefined]) nullable({ n }: { n: number | null | undefined }) {
    return n;
  }
  @test @parametrize('list', [[], [1, 2]]) lists({ list }: { list: number[] }) {
    return list;
  }
  @test @parametrize('make', [() => 1, Math.random]) functions({ make }: { make: () => number }) {
    return make;
  }
  @test @parametrize('n', []) none({ n }: { n: number }) {
    return n;
  }
  @test @parametrize('n', new Set([1]), { ids: (n) => n.toFixed(1) }) sets({ n }: { n: number }) {
    return n;
  }
  @test @parametrize('user', users) variable({ user }: { user: User }) {
    return user;
  }
  @test
  @parametrize('user', [
    { name: 'ann', roles: ['a'] },
    ref('admin'),
    param(ref('admin'), { marks: [skip, xfail('why')] }),
  ])
  mixed({ user }: { user: User }) {
    return user;
  }
  @test @parametrize('n', [param(1, { id: fromEnvironment })]) maybeNamed({ n }: { n: number }) {
    return n;
  }
  @test @parametrize('n', async ({ options }) => [options.workers]) computed({ n }: { n: number }) {
    return n;
  }
  @test
  @parametrize('n', function* () {
    yield 1;
  })
  generated({ n }: { n: number }) {
    return n;
  }
  @test
  @parametrize(['n', 's'], [[1, 'a'], param([2, 'b'], { id: 'two' }), [ref('size'), param('c')]])
  tuples({ n, s }: { n: number; s: string }) {
    return s + n;
  }
  @test @parametrize(['n', 's'], pairs) typedTuples({ n, s }: { n: number; s: string }) {
    return s + n;
  }
  @test @parametrize([{ n: 1 }, { n: 2, s: 'b' }, param({ n: 3 })]) objects({ n, s }: { n: number; s?: string }) {
    return [n, s];
  }
  @test @parametrize('size', [1, 2], { indirect: true }) indirect({ size }: Fixtures<Params>) {
    return size;
  }
  @test @parametrize('a', [1]) @parametrize('b', ['x']) @where(({ a, b }) => a !== b) stacked({
    a,
    b,
  }: {
    a: number;
    b: string;
  }) {
    return b + a;
  }
  @test @parametrize('n', [1]) withDefault({ n }: { n?: number } = {}) {
    return n;
  }

  // @ts-expect-error not among the literals
  @test @parametrize('kind', ['a', 'c']) wrongLiteral({ kind }: { kind: 'a' | 'b' }) {
    return kind;
  }
  // @ts-expect-error a field is missing
  @test @parametrize('user', [{ name: 'ann' }]) wrongObject({ user }: { user: User }) {
    return user;
  }
  // @ts-expect-error inside param()
  @test @parametrize('n', [1, param('two')]) wrongParam({ n }: { n: number }) {
    return n;
  }
  // @ts-expect-error the columns are swapped
  @test @parametrize(['n', 's'], [['a', 1]]) wrongTuple({ n, s }: { n: number; s: string }) {
    return s + n;
  }
  // @ts-expect-error a row is too short
  @test @parametrize(['n', 's'], [[1, 'a'], [2]]) shortTuple({ n, s }: { n: number; s: string }) {
    return s + n;
  }
  // @ts-expect-error in one row
  @test @parametrize([{ n: 1 }, { n: 'two' }]) wrongRow({ n }: { n: number }) {
    return n;
  }
  // @ts-expect-error computed strings
  @test @parametrize('n', async () => ['one']) wrongComputed({ n }: { n: number }) {
    return n;
  }
  // @ts-expect-error in place of a fixture of another type
  @test @parametrize('admin', [1]) wrongReplacement({ admin }: Fixtures<Params>) {
    return admin;
  }
  // @ts-expect-error with a default for the parameter
  @test @parametrize('n', ['one']) wrongWithDefault({ n }: { n?: number } = {}) {
    return n;
  }
  // @ts-expect-error not iterable
  @test @parametrize('n', 3) notIterable({ n }: { n: number }) {
    return n;
  }
}
