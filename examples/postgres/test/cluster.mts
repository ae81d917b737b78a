import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { FixtureRequest } from 'testjig';
import { findProgram } from '../../find-program.mts';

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
export async function startCluster(request: FixtureRequest): Promise<string> {
  const initdb = findProgram(request, ['initdb'], usualFolders());
  const [port, password] = [await freePort(), randomUUID()];
  const cluster = request.spawn('/bin/sh', ['-c', RUN_CLUSTER], {
    env: { ...process.env, LC_ALL: 'C', BIN: dirname(realpathSync(initdb)), PORT: String(port), PASSWORD: password },
    cwd: '/',
    killSignal: 'SIGINT', // On SIGTERM, PostgreSQL would wait for its clients to leave.
    ...ordinaryUser(),
  });
  request.log(cluster.stderr);
  await new Promise<void>((resolve, reject) => {
    createInterface(cluster.stderr).on('line', (line) => line.includes('ready to accept connections') && resolve());
    cluster.on('close', () => reject(new Error('PostgreSQL did not start.')));
  });
  return `postgres://test:${password}@127.0.0.1:${port}/postgres`;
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
