import assert from 'node:assert/strict';
import { parametrize, suite, test, uses, type Fixtures } from 'testjig';
import { Shop } from './fixtures.mts';

// Names of products are unique, and yet each test makes its own tea: no test sees the rows of another.
@suite
export class Ordering extends uses(Shop) {
  @test
  async takesFromStock({ post, makeProduct }: Fixtures<Ordering>) {
    const [tea, milk] = [await makeProduct('tea', 5), await makeProduct('milk', 5)];
    assert.equal((await post('/orders', { product: tea.id, quantity: 2 })).status, 201);
    assert.deepEqual([await tea.inStock(), await milk.inStock()], [3, 5]);
  }

  @test
  async sellsNoMoreThanThereIs({ post, makeProduct }: Fixtures<Ordering>) {
    const tea = await makeProduct('tea', 1);
    assert.equal((await post('/orders', { product: tea.id, quantity: 2 })).status, 409);
    assert.equal(await tea.inStock(), 1);
  }

  @test
  @parametrize('quantity', ['0', '-1', '1.5', 'many'])
  async refuses({ post, makeProduct, quantity }: Fixtures<Ordering> & { quantity: string }) {
    const tea = await makeProduct('tea', 5);
    assert.equal((await post('/orders', { product: tea.id, quantity })).status, 400);
  }
}
