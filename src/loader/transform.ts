import { pathToFileURL } from 'node:url';
import { transformSync, type Options, type Output, type TransformConfig } from '@swc/core';
import { editCommonJs } from './commonjs';
import type { Compiled } from './compile';
import { Editor } from './editor';
import { withHelperNames } from './helper-names';
import { withoutCallMarks } from './imported-calls';
import { movedMappings } from './mappings';
import { prepare, type CompileJob, type Prepared } from './prepare';
import { REGISTRY } from './setters';
import { parse, parserFor, walk, withoutBom } from './syntax';
import { checkSyntax, mayHaveSyntaxError, reportingErrors } from './syntax-error';

/** Unlike tsc's, swc's helper throws on two decorated methods of one name, and gives no line. Collecting gives both. */
const REFUSES_TWINS = /if \(_ && \(_ \^ kind\) !== 7\) \{(?=\s*throw new Error\("Decorating two elements)/;

/**
 * Jest names a frame after what is called there, and Node names a module's own frame after its first word. Under a
 * helper's name, the user's frame would be left out of reports.
 */
const FRAME_NAMES = new Map([
  ['_ts_assert', 'assert'],
  ['_ts_begin', ''],
]);

/** Compiles one file. The user's options hold, except for those without which tests could not run. */
export function transform(source: string, job: CompileJob): Compiled {
  const text = withoutBom(source);
  const { file, format } = job;
  const prepared = prepare(text, job);
  const run = (input: string, as = job): Output => transformSync(input, optionsOf(as, prepared));
  let output: Output;
  try {
    output = run(prepared ? prepared.edited.text + prepared.setters : text);
  } catch (error) {
    // The source as it was written goes first, so that the error quotes the user's own text.
    reportingErrors(file, () => run(text));
    return reportingErrors(file, () => {
      throw error;
    });
  }
  if (mayHaveSyntaxError(output.code, format))
    checkSyntax(
      reportingErrors(file, () => run(text, { ...job, format: 'commonjs' })),
      file,
      format,
    );

  const map = JSON.parse(output.map ?? '{}') as { mappings: string; names?: string[] };
  const { code, mappings } = prepared ? finish(output.code, map.mappings, prepared, job) : { ...output, ...map };
  const sourcesContent = prepared && sourceForAssert(text, prepared.decorators);
  const names = map.names?.map((name) => FRAME_NAMES.get(name) ?? name);
  return {
    code: withHelperNames(withoutCallMarks(code).replace(REFUSES_TWINS, 'if (false) {')),
    map: JSON.stringify({ ...map, sources: [pathToFileURL(file).href], sourcesContent, names, mappings }),
  };
}

function optionsOf({ file, format, jsc, forJest }: CompileJob, prepared: Prepared | undefined): Options {
  const { legacyDecorator } = jsc.transform ?? {};
  const transformConfig = {
    // An enum's members are otherwise inlined, and a patch of the enum would miss its own module.
    tsEnumIsMutable: true,
    decoratorVersion: legacyDecorator ? undefined : '2023-11',
    ...jsc.transform,
    decoratorMetadata: false,
    // With this, swc lifts `jest.mock()` above the imports.
    ...(forJest && { hidden: { jest: true } }),
  } as TransformConfig;
  return {
    filename: file,
    swcrc: false,
    configFile: false,
    sourceMaps: true,
    inputSourceMap: false,
    inlineSourcesContent: false,
    // swc's standard decorators fail in a script.
    isModule: format === 'module' || (!legacyDecorator && Boolean(prepared?.decorators.length)) || 'unknown',
    // Jest's CommonJS has no `import()`.
    module:
      format === 'module'
        ? { type: 'nodenext' }
        : { type: 'commonjs', ignoreDynamic: !forJest, exportInteropAnnotation: true, allowTopLevelThis: true },
    jsc: {
      parser: parserFor(file, jsc.parser),
      // Older targets rewrite the parameter lists that name fixtures; newer ones keep `using`, which Node 20 lacks.
      target: 'es2022',
      keepClassNames: true,
      // Doc comments can be half of a file. Other comments stay, since coverage tools and bundlers read them.
      minify: { format: { comments: { regex: '^[^*]|ignore|preserve' } } },
      transform: transformConfig,
      experimental: { ...jsc.experimental, keepImportAttributes: true },
    },
  };
}

/** Edits and extends swc's output, and makes its map lead from that to the source as it was written. */
function finish(
  output: string,
  swcMappings: string,
  prepared: Prepared,
  job: CompileJob,
): { code: string; mappings: string } {
  const tree = job.format === 'commonjs' ? parse(output, { syntax: 'ecmascript' }) : undefined;
  const editor = tree && new Editor(tree);
  const helpers = (editor ? editCommonJs(editor, prepared.body, job) : '') + prepared.helpers;
  const [before, after] = [prepared.edited, editor?.finish()];
  const code = after?.text ?? output;

  const staysInPlace = before.keepsPositions && after?.keepsPositions !== false;
  const mappings = staysInPlace ? swcMappings : movedMappings(swcMappings, before, after);
  const addedAt = prepared.setters ? code.lastIndexOf(REGISTRY) : code.length;
  return { code: code + helpers, mappings: unmappedFrom(addedAt, code + helpers, mappings) };
}

/** Maps the code that we appended to no source, so that coverage does not count it as the user's. */
function unmappedFrom(offset: number, code: string, mappings: string): string {
  if (offset < 0 || offset === code.length) return mappings;
  const linesBefore = code.slice(0, offset).split('\n').length - 1;
  const linesAfter = code.slice(offset).split('\n').length - 1;
  const mapped = mappings.split(';');
  // `A` maps a line to nothing. `AAAA` goes back to the last position, since Node drops a module whose end is unmapped.
  return [
    ...Array.from({ length: linesBefore }, (_, line) => mapped[line] ?? ''),
    ...Array<string>(linesAfter).fill('A'),
    'AAAA',
  ].join(';');
}

/**
 * When `assert.ok` fails, newer Nodes read the line of the source to quote it, and throw a SyntaxError at a decorator.
 * So where an assertion shares its line with one, the map carries a source in which that at sign is a space.
 */
function sourceForAssert(text: string, decorators: readonly number[]): [string] | undefined {
  const inTheWay = new Set(decorators.filter((at) => /^.*\b(assert|ok|strict)\b/.test(text.slice(at, at + 2000))));
  return inTheWay.size ? [text.replace(/@/g, (sign, at: number) => (inTheWay.has(at) ? ' ' : sign))] : undefined;
}

/** JavaScript that does not parse is left to Node, which reports it in its usual way. */
export function hasDecorators(source: string, file: string): boolean {
  const tree = parse(withoutBom(source), parserFor(file));
  if (!tree) return /^\s*@/m.test(source);
  let found = false;
  walk(tree.program, ({ type }) => !(found ||= type === 'Decorator'));
  return found;
}
