import { escapeIdentifier, Pool, type Client } from 'pg';
import { fixture, inputs, scope, type Fixtures } from 'testjig';
import { startCluster } from './cluster';
import { connect, createTemplate, execute, urlOf } from './databases';

export class Postgres {
  /** The URL of one server. Under `--watch` or `--keep` it stays up from run to run, whatever is edited. */
  @fixture
  @scope('warm')
  @inputs()
  async cluster({ options, request }: Fixtures<Postgres>): Promise<string> {
    const url: string = options.postgres ?? (await startCluster(request, options['postgres-version']));
    request.beforeReuse(() => execute(url, 'SELECT 1'));
    return url;
  }

  /** The name of the database that the others are cloned from. It has had the plugin's `migrations`. */
  @fixture
  @scope('warm')
  template({ cluster, request }: Fixtures<Postgres>): Promise<string> {
    return createTemplate(cluster, [], request);
  }

  /** Connections cannot cross processes, so each has its own pool, to make and drop databases with. */
  @fixture
  @scope('worker')
  async *pool({ cluster }: Fixtures<Postgres>): AsyncGenerator<Pool> {
    const pool = new Pool({ connectionString: cluster });
    yield pool;
    await pool.end();
  }

  /** The URL of this file's own clone of the template. */
  @fixture
  @scope('module')
  async *databaseUrl({ cluster, template, pool, worker }: Fixtures<Postgres>): AsyncGenerator<string> {
    const name = `${template}_${worker.index}`;
    const drop = () => pool.query(`DROP DATABASE IF EXISTS ${escapeIdentifier(name)} WITH (FORCE)`);
    await drop(); // An index is reused, and the last process that had it may have crashed.
    await pool.query(`CREATE DATABASE ${escapeIdentifier(name)} TEMPLATE ${escapeIdentifier(template)}`);
    yield urlOf(cluster, name);
    await drop();
  }

  /** A connection to that clone. */
  @fixture
  @scope('module')
  async database({ databaseUrl, request }: Fixtures<Postgres>): Promise<Client> {
    return request.use(await connect(databaseUrl));
  }

  /** The same connection, in a transaction that is rolled back after the test. */
  @fixture
  async *db({ database, pool, request }: Fixtures<Postgres>): AsyncGenerator<Client> {
    const { rows } = await database.query('SELECT pg_backend_pid() AS pid');
    await database.query('BEGIN');
    yield database;
    // After a timeout or Ctrl-C, the rollback would queue behind the query that hangs.
    if (request.signal.aborted) await pool.query('SELECT pg_cancel_backend($1)', [rows[0].pid]);
    await database.query('ROLLBACK');
  }
}
