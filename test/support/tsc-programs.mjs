// Reads test/loader/programs/: small projects, each with what its main.ts prints after a build by TypeScript 5.9.
// `=== name (format)` starts a project and `--- name` a file of it. `options` adds to its tsconfig, and `prints` is the output.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FOLDER = join(import.meta.dirname, '../loader/programs');
const FORMATS = { CommonJS: ['commonjs'], ESM: ['module'], both: ['commonjs', 'module'] };
const OPTIONS = {
  target: 'es2022',
  strict: true,
  esModuleInterop: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};
const MARK = `const show = (value: any): string => (Array.isArray(value) ? value.map(show).join(' ') : value?.name ?? '-');
  (Reflect as any).metadata = (key: string, value: unknown) => (target: any, member = target.name) => {
    console.log(member, key.slice(7), '(' + show(value) + ')');
  };
  export const mark: any = () => {};`;

function sections(text, marker) {
  return text
    .split(new RegExp(`^${marker} `, 'm'))
    .slice(1)
    .map((section) => /^(.*)\n([^]*)/.exec(section).slice(1));
}

export const programs = readdirSync(FOLDER)
  .flatMap((name) => sections(readFileSync(join(FOLDER, name), 'utf8'), '==='))
  .flatMap(([heading, text]) => {
    const [, title, format] = /^(.*) \((\w+)\)$/.exec(heading);
    const { options = '{}', prints, ...files } = Object.fromEntries(sections(text, '---'));
    return FORMATS[format].map((type) => {
      const compilerOptions = { ...OPTIONS, module: type === 'module' ? 'nodenext' : type, ...JSON.parse(options) };
      const defaults = {
        'package.json': JSON.stringify({ type }),
        'tsconfig.json': JSON.stringify({ compilerOptions }),
        ...(text.includes('./mark.js') && { 'mark.ts': MARK }),
      };
      return { name: `${title} (${type})`, files: { ...defaults, ...files }, expected: prints };
    });
  });
