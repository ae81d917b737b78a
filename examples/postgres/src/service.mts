import { createServer, type IncomingMessage, type Server } from 'node:http';
import { text } from 'node:stream/consumers';
import { cancel, pay, place, type Database, type Order } from './orders.mts';

type Reply = [status: number, body: Order | { error: string }];

/** Answers `POST /orders` with the form fields `product` and `quantity`, `POST /orders/7/pay` and `…/cancel`. */
export function shopService(db: Database): Server {
  return createServer(async (request, response) => {
    const [status, body] = await route(db, request).catch((error: unknown): Reply => {
      console.error(error);
      return [500, { error: 'Something went wrong.' }];
    });
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
}

async function route(db: Database, request: IncomingMessage): Promise<Reply> {
  const line = `${request.method} ${request.url}`;
  if (line === 'POST /orders') {
    const form = new URLSearchParams(await text(request));
    const [product, quantity] = [count(form.get('product')), count(form.get('quantity'))];
    if (!product || !quantity) return [400, { error: 'Give a product and a quantity.' }];
    const order = await place(db, product, quantity);
    return order ? [201, order] : [409, { error: 'Out of stock.' }];
  }
  const [, id, action] = /^POST \/orders\/(\d{1,9})\/(pay|cancel)$/.exec(line) ?? [];
  if (!action) return [404, { error: 'No such page.' }];
  const order = await (action === 'pay' ? pay : cancel)(db, Number(id));
  return order ? [200, order] : [409, { error: `There is no such order to ${action}.` }];
}

function count(field: string | null): number | undefined {
  return /^\d{1,9}$/.test(field ?? '') ? Number(field) : undefined;
}
