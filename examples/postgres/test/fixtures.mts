import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { fixture, type Fixtures } from 'testjig';
import type { Order } from '../src/orders.mts';
import { shopService } from '../src/service.mts';

// `db` comes from the plugin in the config.
export class Shop {
  /** Adds a product. Its row goes with the rollback. */
  @fixture
  makeProduct({ db, request }: Fixtures<Shop>) {
    return request.factory(async (name: string, stock: number) => {
      const { rows } = await db.query('INSERT INTO products (name, stock) VALUES ($1, $2) RETURNING id', [name, stock]);
      const id: number = rows[0].id;
      const inStock = async (): Promise<number> =>
        (await db.query('SELECT stock FROM products WHERE id = $1', [id])).rows[0].stock;
      return { id, inStock };
    });
  }

  /** Posts a form to the real service, which works inside the test's transaction. */
  @fixture
  async *post({ db }: Fixtures<Shop>) {
    await using service = shopService(db).listen(0, '127.0.0.1');
    await once(service, 'listening');
    const origin = `http://127.0.0.1:${(service.address() as AddressInfo).port}`;
    yield async (path: string, form: Record<string, string | number> = {}) => {
      const body = new URLSearchParams(form as Record<string, string>);
      const response = await fetch(origin + path, { method: 'POST', body });
      return { status: response.status, order: (await response.json()) as Order };
    };
    service.closeAllConnections();
  }
}
