// The PostgreSQL plugin is a package, so it has to be built before an example can use it.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const PLUGIN = 'postgres-plugin';

const root = join(import.meta.dirname, '..');
const source = join(root, 'examples', PLUGIN);

function link(modules, packages) {
  rmSync(modules, { recursive: true, force: true });
  mkdirSync(modules);
  for (const [name, folder] of Object.entries(packages)) symlinkSync(folder, join(modules, name), 'junction');
}

function compile(folder) {
  execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', folder], { stdio: 'inherit' });
}

/** Builds it in place, and links it and testjig where every example finds them. */
export function buildPlugin() {
  link(join(root, 'examples/node_modules'), { testjig: root, 'testjig-example-postgres': source });
  compile(source);
}

let tarball;

/** The bytes that `npm pack` makes of a fresh build. */
export function packedPlugin() {
  if (tarball) return tarball;
  const folder = mkdtempSync(join(tmpdir(), 'testjig-plugin-'));
  try {
    for (const name of ['package.json', 'tsconfig.json', 'src'])
      cpSync(join(source, name), join(folder, name), { recursive: true });
    const [pg, types] = ['pg', '@types'].map((name) => join(root, 'node_modules', name));
    link(join(folder, 'node_modules'), { testjig: root, pg, '@types': types });
    compile(folder);
    const name = execSync('npm pack --silent', { cwd: folder, encoding: 'utf8' }).trim();
    return (tarball = readFileSync(join(folder, name)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
