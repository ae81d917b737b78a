const NAMED_IMPORT = /^import (?:([^\s,{]+), )?\{ (.*?) \} from (.*);$/gm;

/**
 * swc compiles one file at a time, so it keeps the import of an interface that decorator metadata mentions, and an
 * ES module then fails to link. This reads the names that only metadata uses from the module's namespace, where a
 * missing one is just `undefined`. It works on swc's output, and keeps its lines.
 */
export function withLenientMetadata(code: string): string {
  if (!code.includes('_ts_metadata(')) return code;
  let result = code;
  for (const [index, [statement, first, list = '', from]] of [...code.matchAll(NAMED_IMPORT)].entries()) {
    const namespace = `$types${index}$`;
    const specifiers = list.split(', ');
    const kept = specifiers.filter((specifier) => {
      const [imported = '', local = imported] = specifier.split(' as ');
      const inMetadata = (name: string): string => `typeof ${name} === "undefined" ? Object : ${name}`;
      const parts = result.split(inMetadata(local));
      if (parts.length === 1 || isUsed(local, parts.join('').replace(statement, ''))) return true;
      result = parts.join(inMetadata(`${namespace}.${imported}`));
      return false;
    });
    if (kept.length === specifiers.length) continue;
    const rest = `import ${first ? `${first}, ` : ''}{ ${kept.join(', ')} } from ${from};`;
    result = result.replace(statement, () => `${rest} import * as ${namespace} from ${from};`);
  }
  return result;
}

/** A mention in a comment, or within a string that is only words or a path, is no use. */
function isUsed(name: string, code: string): boolean {
  const bare = code
    .replace(/^\s*(\/\/|\/?\*(?!.*\*\/.*\S))[^$\n]*$/gm, '')
    .replace(/(?<=[\s([])(['"])[\w ./@-]*\1/g, '');
  return new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}(?![\\w$])`).test(bare);
}
