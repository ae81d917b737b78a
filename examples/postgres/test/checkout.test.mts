import assert from 'node:assert/strict';
import { fixture, suite, test, uses, type Fixtures } from 'testjig';
import { Shop } from './fixtures.mts';

// The steps of a scenario share their function fixtures, so one transaction lasts from the first to the last.
@suite({ scenario: true })
export class Checkout extends uses(Shop) {
  @fixture
  tea({ makeProduct }: Fixtures<Checkout>) {
    return makeProduct('tea', 5);
  }

  @test
  async creates({ post, tea }: Fixtures<Checkout>) {
    const { order } = await post('/orders', { product: tea.id, quantity: 2 });
    assert.equal(order.status, 'placed');
    assert.equal(await tea.inStock(), 3);
    return `/orders/${order.id}`;
  }

  @test
  async pays({ post, creates: path }: Fixtures<Checkout>) {
    assert.equal((await post(`${path}/pay`)).order.status, 'paid');
    assert.equal((await post(`${path}/pay`)).status, 409);
  }

  @test
  async cancels({ post, tea, creates: path }: Fixtures<Checkout>) {
    assert.equal((await post(`${path}/cancel`)).order.status, 'cancelled');
    assert.equal(await tea.inStock(), 5);
  }
}
