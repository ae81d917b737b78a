import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { delimiter, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { FixtureRequest } from 'testjig';

// A killed test process runs no teardown, but what it spawned is still signalled. So the shell owns the data folder.
const RUN_CLUSTER = `
  set -e
  trap exit INT
  trap 'rm -rf "$folder"' EXIT
  folder=$(mktemp -d "\${TMPDIR:-/tmp}/postgres-XXXXXX")
  echo "$PASSWORD" > "$folder/password"
  "$BIN/initdb" -D "$folder/data" -U test --pwfile "$folder/password" -A scram-sha-256 -E UTF8 --no-locale --no-sync
  "$BIN/postgres" -D "$folder/data" -h 127.0.0.1 -p "$PORT" -k '' -c fsync=off`;

/** Starts a throwaway PostgreSQL that ends with the fixture of `request`, and gives its URL. */
export async function startCluster(request: FixtureRequest, version?: number): Promise<string> {
  const initdb = findInitdb(request, version);
  const [port, password] = [await freePort(), randomUUID()];
  const cluster = request.spawn('/bin/sh', ['-c', RUN_CLUSTER], {
    env: { ...process.env, LC_ALL: 'C', BIN: dirname(realpathSync(initdb)), PORT: String(port), PASSWORD: password },
    cwd: '/',
    killSignal: 'SIGINT', // On SIGTERM, PostgreSQL would wait for its clients to leave.
    ...ordinaryUser(),
  });
  request.log(cluster.stderr);
  await new Promise<void>((ready, reject) => {
    createInterface(cluster.stderr).on('line', (line) => line.includes('ready to accept connections') && ready());
    cluster.on('close', () => reject(new Error('PostgreSQL did not start.')));
  });
  return `postgres://test:${password}@127.0.0.1:${port}/postgres`;
}

/** Without it, the tests that need a cluster are skipped, or in CI fail. */
function findInitdb(request: FixtureRequest, version: number | undefined): string {
  const folders = [...(process.env.PATH?.split(delimiter) ?? []), ...usualFolders()];
  const isWanted = (path: string): boolean =>
    version === undefined || Number(/\) (\d+)/.exec(String(execFileSync(path, ['--version'])))?.[1]) === version;
  const found = folders.map((folder) => resolve(folder, 'initdb')).find((path) => existsSync(path) && isWanted(path));
  if (found) return found;
  const reason = `initdb${version === undefined ? '' : ` ${version}`} is neither on the PATH nor in its usual place`;
  if (process.env.REQUIRE_PROGRAMS) throw new Error(`${reason}, and REQUIRE_PROGRAMS is set.`);
  return request.skip(reason);
}

/** Debian and Homebrew keep each version in a folder of its own, off the PATH. */
function usualFolders(): string[] {
  return ['/usr/lib/postgresql', '/opt/homebrew/opt', '/usr/local/opt']
    .filter(existsSync)
    .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name, 'bin')))
    .reverse();
}

async function freePort(): Promise<number> {
  await using probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  return (probe.address() as AddressInfo).port;
}

/** PostgreSQL refuses to run as root. */
function ordinaryUser(): { uid?: number; gid?: number } {
  const idOfNobody = (flag: string): number => Number(execFileSync('id', [flag, 'nobody']));
  return process.getuid?.() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : {};
}
