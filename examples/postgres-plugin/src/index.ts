import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fixture, inputs, scope, type Config, type Fixtures } from 'testjig';
import { createTemplate } from './databases';
import { Postgres } from './fixtures';

export { Postgres };

export interface PostgresOptions {
  /** The major version of the cluster to start. By default, the one on the `PATH`, or else the newest. */
  readonly version?: number;
  /** A folder of `.sql` files, relative to `root`. They build the template, in the order of their names. */
  readonly migrations?: string;
  /** The folder of the config. By default, the current directory. */
  readonly root?: string;
}

/** Gives every test the fixtures of `Postgres`. */
export function postgres({ version, migrations, root = '.' }: PostgresOptions = {}): Config {
  return {
    fixtures: [migrations === undefined ? Postgres : withMigrations(migrations, root)],
    options: {
      postgres: { env: 'TEST_POSTGRES_URL', help: 'The URL of a server to use, in place of a new cluster' },
      'postgres-version': { type: 'number', default: version, help: 'The major version of the new cluster' },
    },
  };
}

/** A decorator's argument is fixed with its class, so this class is made for each call. */
function withMigrations(migrations: string, root: string): typeof Postgres {
  const folder = resolve(root, migrations);

  class Migrated extends Postgres {
    @fixture
    @scope('warm')
    @inputs(`${migrations}/**`)
    override template({ cluster, request }: Fixtures<Postgres>): Promise<string> {
      const names = readdirSync(folder).filter((name) => name.endsWith('.sql'));
      const scripts = names.sort().map((name) => ({ name, sql: readFileSync(join(folder, name), 'utf8') }));
      return createTemplate(cluster, scripts, request);
    }
  }
  return Migrated;
}
