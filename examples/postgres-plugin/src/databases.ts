import { randomBytes } from 'node:crypto';
import { Client, escapeIdentifier } from 'pg';
import type { FixtureRequest } from 'testjig';

export function urlOf(cluster: string, database: string): string {
  return Object.assign(new URL(cluster), { pathname: database }).href;
}

export async function connect(url: string): Promise<Client & AsyncDisposable> {
  const client = new Client(url);
  await client.connect();
  return Object.assign(client, { [Symbol.asyncDispose]: () => client.end() });
}

/** Keeps no connection, since a warm fixture may be idle for hours. */
export async function execute(url: string, sql: string): Promise<void> {
  await using client = await connect(url);
  await client.query(sql);
}

/** Makes a database that is dropped with the fixture of `request`, runs the scripts in it, and gives its name. */
export async function createTemplate(
  cluster: string,
  scripts: readonly { name: string; sql: string }[],
  request: FixtureRequest,
): Promise<string> {
  const template = `test_${randomBytes(6).toString('hex')}`;
  await execute(cluster, `CREATE DATABASE ${escapeIdentifier(template)}`);
  request.addFinalizer(() => execute(cluster, `DROP DATABASE ${escapeIdentifier(template)}`));
  await using client = await connect(urlOf(cluster, template));
  for (const { name, sql } of scripts) {
    await client.query(sql).catch((error: Error) => {
      throw new Error(`The migration ${name} failed: ${error.message}`, { cause: error });
    });
  }
  return template;
}
