import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { Client, escapeIdentifier, Pool } from 'pg';
import { fixture, scope, uses, type Fixtures } from 'testjig';
import { SCHEMA, type Order } from '../src/orders.mts';
import { shopService } from '../src/service.mts';
import { startCluster } from './cluster.mts';

export class Postgres {
  /** The URL of one server for the whole run. It is plain data, so every test process gets a copy. */
  @fixture
  @scope('session')
  async server({ options, request }: Fixtures<Postgres>) {
    return options.postgres ?? (await startCluster(request));
  }

  /** The name of a database that has the schema. Migrations run once, here. */
  @fixture
  @scope('session')
  async template({ server, worker, request }: Fixtures<Postgres>) {
    const name = `shop_${worker.runId}`;
    const admin = request.use(await connect(server));
    await admin.query(`CREATE DATABASE ${escapeIdentifier(name)}`);
    request.addFinalizer(() => admin.query(`DROP DATABASE ${escapeIdentifier(name)}`));
    await using template = await connect(server, name);
    await template.query(SCHEMA);
    return name;
  }

  /** Connections cannot cross processes, so each has its own pool, to make and drop databases with. */
  @fixture
  @scope('worker')
  async *pool({ server }: Fixtures<Postgres>) {
    const pool = new Pool({ connectionString: server });
    yield pool;
    await pool.end();
  }

  /** A connection to this file's own clone of the template. */
  @fixture
  @scope('module')
  async database({ server, template, pool, worker, request }: Fixtures<Postgres>) {
    const name = `${template}_${worker.index}`;
    const drop = () => pool.query(`DROP DATABASE IF EXISTS ${escapeIdentifier(name)} WITH (FORCE)`);
    await drop(); // An index is reused, and the last process that had it may have crashed.
    await pool.query(`CREATE DATABASE ${escapeIdentifier(name)} TEMPLATE ${escapeIdentifier(template)}`);
    request.addFinalizer(drop);
    return request.use(await connect(server, name));
  }

  /** The same connection, in a transaction that is rolled back after the test. */
  @fixture
  async *db({ database, pool, request }: Fixtures<Postgres>) {
    const { rows } = await database.query('SELECT pg_backend_pid() AS pid');
    await database.query('BEGIN');
    yield database;
    // After a timeout or Ctrl-C, the rollback would queue behind the query that hangs.
    if (request.signal.aborted) await pool.query('SELECT pg_cancel_backend($1)', [rows[0].pid]);
    await database.query('ROLLBACK');
  }
}

export class Shop extends uses(Postgres) {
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

async function connect(server: string, database?: string): Promise<Client & AsyncDisposable> {
  const url = new URL(server);
  if (database) url.pathname = database;
  const client = new Client(url.href);
  await client.connect();
  return Object.assign(client, { [Symbol.asyncDispose]: () => client.end() });
}
