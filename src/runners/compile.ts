import { compile, type Compiled } from '../loader/compile';

/** Runners and their coverage tools want a path as the source of a map, where Node wants a URL. */
export function compileForRunner(...args: Parameters<typeof compile>): Compiled {
  const [source, file] = args;
  const { code, map } = compile(...args);
  return { code, map: JSON.stringify({ ...(JSON.parse(map) as object), sources: [file], sourcesContent: [source] }) };
}
