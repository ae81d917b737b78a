// Compiles src/ to dist/ with swc, as .swcrc says. An .mts file stays an ES module, and other files are copied.
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { transformFile } from '@swc/core';

const root = join(import.meta.dirname, '..');
const sources = readdirSync(join(root, 'src'), { recursive: true }).filter((name) => /\.m?ts$/.test(name));

async function compile(name) {
  const source = join(root, 'src', name);
  const target = join(root, 'dist', name.replace(/ts$/, 'js'));
  const { code, map } = await transformFile(source, {
    cwd: root,
    sourceFileName: relative(dirname(target), source).replaceAll('\\', '/'),
    ...(name.endsWith('.mts') && { module: { type: 'es6' } }),
  });
  const banner = code.startsWith('#!') ? { mode: 0o755 } : {};
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, `${code}\n//# sourceMappingURL=${basename(target)}.map\n`, banner);
  writeFileSync(`${target}.map`, map);
}

rmSync(join(root, 'dist'), { recursive: true, force: true });
await Promise.all(sources.map(compile));
cpSync(join(root, 'src'), join(root, 'dist'), { recursive: true, filter: (name) => !/\.m?ts$/.test(name) });
