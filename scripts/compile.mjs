// Builds dist/ from src/: swc compiles each file as .swcrc says, and rolldown links them as CommonJS.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative, resolve } from 'node:path';
import { transformFile } from '@swc/core';
import { build } from 'rolldown';

const root = join(import.meta.dirname, '..');
const [src, dist] = [join(root, 'src'), join(root, 'dist')];
const names = readdirSync(src, { recursive: true }).map((name) => name.replaceAll('\\', '/'));

/**
 * Loading a hundred small modules would take longer than running most test files, so what every process needs is
 * joined: each of these, with all that it imports and that no earlier one has. Every module keeps its own path in
 * dist/ too, where it re-exports from here. `__dirname` in a joined module is dist/joined.
 */
const JOINED = {
  preload: [
    'loader/install',
    'loader/import-hooks',
    'loader/comments',
    'runners/node/preload',
    'platform/main-file',
    'platform/runner-children',
    'loader/copies',
    'config/environment',
  ],
  common: [
    'config/settings',
    'report/for-runners',
    'platform/signals',
    'platform/real-net',
    'model/plain-kind',
    'model/ids',
  ],
  decorators: [
    'declare/roles',
    'declare/marks',
    'declare/param',
    'declare/parametrize',
    'declare/steps',
    'declare/lock',
    // The compiler needs it too, and would otherwise load the engine.
    'declare/outline',
    'config/define-config',
    'entry/node-test',
    'worker/setup',
  ],
  engine: ['worker/session', 'worker/inputs/recording', 'host/connect', 'report/recorder'],
  // Only this one and `job` may load node:test, which on Node 20 chooses its reporter at that moment.
  'node-test': ['runners/node/adapter'],
  ipc: ['ipc/sockets', 'ipc/child'],
  'host-client': ['host/client', 'run/stand-ins'],
  host: ['host/main'],
  coordinator: ['coordinator/coordinator', 'discover/test-files', 'report/still-running'],
  server: ['coordinator/server'],
  'node-parent': ['runners/node/parent', 'runners/node/test-files'],
  command: ['cli/main'],
  job: ['runners/node/job/job-run'],
};

/** Libraries that go into dist/, so that users install fewer packages. Their licences go with them. */
const BUNDLED = ['@jridgewell/sourcemap-codec', 'cjs-module-lexer', 'diff', 'ignore', 'picomatch'];

const swc = {
  name: 'swc',
  load: (file) =>
    file.startsWith(src)
      ? transformFile(file, { cwd: root }).then((output) => ({ ...output, moduleType: 'js' }))
      : null,
  resolveId(specifier, importer, { kind }) {
    if (!importer?.startsWith(src)) return null;
    if (BUNDLED.some((name) => `${specifier}/`.startsWith(`${name}/`))) return null;
    if (!specifier.startsWith('.')) return { id: specifier, external: true };
    // A `require` in the source is there to load its module late, so it stays one.
    if (kind !== 'require-call') return null;
    return { id: `${resolve(dirname(importer), specifier).replace(/\.js$/, '')}.js`, external: 'relative' };
  },
};

/** Sends a late `require` of a joined module straight to its file, where that exports the same names. */
const shortcuts = {
  name: 'shortcuts',
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle).filter(({ type }) => type === 'chunk')) {
      const folder = posix.dirname(chunk.fileName);
      chunk.code = chunk.code.replace(/(?<!^const \w+ = )require\("(\.[^"]+)"\)/gm, (call, specifier) => {
        const target = bundle[posix.join(folder, specifier)];
        const home = target?.imports.find((name) => bundle[name]?.moduleIds.includes(target.facadeModuleId));
        const hasSameNames = home && target.exports.every((name) => new RegExp(`= \\w+\\.${name};`).test(target.code));
        return hasSameNames ? `require("./${posix.relative(folder, home)}")` : call;
      });
    }
  },
};

const GETTER =
  /^Object\.defineProperty\(exports, "(.+)", \{\s+enumerable: true,\s+get: function\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);/gm;

/**
 * rolldown gives each export of a joined file a getter, to keep it live. Only a `let` needs one, and making and calling
 * the others is a twelfth of what testjig adds to a test process. They stand after the code, so no source map moves.
 */
const plainExports = {
  name: 'plain-exports',
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle).filter(({ type, isEntry }) => type === 'chunk' && !isEntry)) {
      const { code } = chunk;
      const mutable = new Set(Array.from(code.matchAll(/^let ([\w$]+)/gm), ([, name]) => name));
      chunk.code = code.replace(GETTER, (getter, name, local) =>
        mutable.has(local) ? getter : `exports.${name} = ${local};`,
      );
    }
  },
};

async function compileEsModule(name) {
  const target = join(dist, name.replace(/ts$/, 'js'));
  const sourceFileName = relative(dirname(target), join(src, name)).replaceAll('\\', '/');
  const { code } = await transformFile(join(src, name), { cwd: root, sourceFileName, sourceMaps: 'inline' });
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, code);
}

rmSync(dist, { recursive: true, force: true });
await build({
  input: Object.fromEntries(
    names.filter((name) => name.endsWith('.ts')).map((name) => [name.slice(0, -3), join(src, name)]),
  ),
  platform: 'node',
  plugins: [swc, shortcuts, plainExports],
  treeshake: { commonjs: false, moduleSideEffects: (file) => file.startsWith(src) },
  checks: { commonJsVariableInEsm: false },
  preserveEntrySignatures: 'strict',
  output: {
    dir: dist,
    format: 'cjs',
    exports: 'named',
    strict: true,
    comments: false,
    sourcemap: true,
    sourcemapExcludeSources: true,
    chunkFileNames: 'joined/[name].js',
    codeSplitting: {
      groups: [
        ...Object.entries(JOINED).map(([name, roots], index, all) => ({
          name,
          priority: all.length - index,
          test: (file) => roots.some((one) => file === join(src, `${one}.ts`)),
        })),
        // In files of their own, which the coverage leaves out.
        ...['sourcemap-codec', 'cjs-module-lexer', 'ignore'].map((name) => ({
          name,
          test: (file) => !file.startsWith(src) && file.replaceAll('\\', '/').includes(`/${name}/`),
        })),
      ],
    },
  },
});
await Promise.all(names.filter((name) => name.endsWith('.mts')).map(compileEsModule));
cpSync(src, dist, { recursive: true, filter: (name) => !/\.m?ts$/.test(name) });
const licences = BUNDLED.map((name) => {
  const folder = join(root, 'node_modules', name);
  const file = readdirSync(folder).find((entry) => entry.startsWith('LICENSE'));
  return `${name}\n\n${readFileSync(join(folder, file), 'utf8')}`;
});
writeFileSync(join(dist, 'LICENSES.txt'), licences.join('\n\n'));
