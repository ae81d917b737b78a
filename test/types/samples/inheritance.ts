import { dependsOn, fixture, mark, runsAfter, skipIf, suite, test, timeout, uses, xfail, type Fixtures } from 'testjig';
import { Network } from './fixtures.js';
import { typeOf } from './same.js';

interface Store<Item> {
  put(item: Item): number;
}

export abstract class Contract<Item> extends uses(Network) {
  protected abstract open(): Store<Item>;
  abstract sample: Item;
  @fixture async *store({ port }: Fixtures<Contract<Item>>) {
    typeOf(port).is<number>();
    yield this.open();
  }
  @fixture item() {
    return { value: this.sample };
  }
  @test puts({ store, item }: Fixtures<Contract<Item>>) {
    return store.put(item.value);
  }
  @test @dependsOn('puts') counts({ puts }: Fixtures<Contract<Item>>) {
    typeOf(puts).is<number>();
  }
}

const onWindows = skipIf(process.platform === 'win32', 'needs symlinks');

@suite({ name: 'words', concurrency: 2 })
@onWindows
@timeout(500)
@dependsOn('puts')
export class Words extends Contract<string> {
  sample = 'word';
  protected open() {
    return { put: (word: string) => word.length };
  }
  @xfail(({ options }) => options.workers > 1, 'races', { raises: [TypeError] })
  override puts(all: Fixtures<Contract<string>>) {
    return super.puts(all);
  }
  override counts(all: Fixtures<Words>) {
    super.counts(all);
  }
  @test @onWindows @mark('size', { rows: 1 }) reads({ store }: Fixtures<Words>) {
    typeOf(store).is<Store<string>>();
  }
}

function signingIn<Base extends new (...args: any[]) => object>(base: Base) {
  class SigningIn extends base {
    @fixture user() {
      return { name: 'ann' };
    }
    @test signsIn({ user }: Fixtures<SigningIn>) {
      return user.name;
    }
  }
  return SigningIn;
}

@suite
@runsAfter(Words)
export class Mixed extends signingIn(uses(Network)) {
  @test
  @dependsOn('signsIn')
  @dependsOn(Words, 'puts')
  greets({ user, port, signsIn, puts }: Fixtures<Mixed> & Pick<Fixtures<Words>, 'puts'>) {
    typeOf(user.name).is<string>();
    typeOf(port).is<number>();
    typeOf(signsIn).is<string>();
    typeOf(puts).is<number>();
  }
  // @ts-expect-error no such test here
  @test @runsAfter('signsIn', 'signsOut') typo() {}
  // @ts-expect-error no such test there
  @test @dependsOn(Words, 'gets') foreignTypo() {}
}

class Helpers {}

@suite({ uses: [Network] })
export class Extending extends Helpers {
  @test reads({ port }: Fixtures<Extending> & Fixtures<Network>) {
    typeOf(port).is<number>();
  }
}
