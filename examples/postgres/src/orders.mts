import type { Client, Pool } from 'pg';

export type Database = Pool | Client;

export interface Order {
  id: number;
  product: number;
  quantity: number;
  status: 'placed' | 'paid' | 'cancelled';
}

/** Takes the goods out of stock. Gives nothing when there are too few. */
export async function place(db: Database, product: number, quantity: number): Promise<Order | undefined> {
  const { rows } = await db.query<Order>(
    `WITH taken AS (UPDATE products SET stock = stock - $2 WHERE id = $1 AND stock >= $2 RETURNING id)
     INSERT INTO orders (product, quantity) SELECT id, $2 FROM taken RETURNING *`,
    [product, quantity],
  );
  return rows[0];
}

/** Gives nothing unless the order was waiting for its payment. */
export async function pay(db: Database, id: number): Promise<Order | undefined> {
  const { rows } = await db.query<Order>(
    `UPDATE orders SET status = 'paid' WHERE id = $1 AND status = 'placed' RETURNING *`,
    [id],
  );
  return rows[0];
}

/** Puts the goods back in stock. Gives nothing when the order was already cancelled. */
export async function cancel(db: Database, id: number): Promise<Order | undefined> {
  const { rows } = await db.query<Order>(
    `WITH undone AS (UPDATE orders SET status = 'cancelled' WHERE id = $1 AND status <> 'cancelled' RETURNING *)
     UPDATE products SET stock = stock + quantity FROM undone WHERE products.id = product RETURNING undone.*`,
    [id],
  );
  return rows[0];
}
