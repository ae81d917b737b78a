import { nameOf, Scanner } from './scanner';

export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface MemberOutline extends Position {
  /** The text of its doc comment. */
  readonly doc?: string;
}

export interface MethodOutline extends MemberOutline {
  /** Where the class declares this name again. */
  repeats?: Position[];
}

export interface ClassOutline extends MemberOutline {
  readonly name: string;
  /** The name after `extends`. */
  base?: string;
  lastLine: number;
  readonly methods: Map<string, MethodOutline>;
}

export interface Outline {
  readonly classes: readonly ClassOutline[];
  /** The local names that the file exports. */
  readonly exported: ReadonlySet<string>;
}

/** Names the `Symbol.for` key of `globalThis` under which each compiled file leaves its outline, by its path. */
export const OUTLINES = 'testjig.outlines';

export function serializeOutline({ classes, exported }: Outline): string {
  return JSON.stringify([classes.map((outline) => ({ ...outline, methods: [...outline.methods] })), [...exported]]);
}

/** The outline that the compiler made from a file's syntax tree. */
export function compiledOutlineOf(file: string): Outline | undefined {
  const json = (Reflect.get(globalThis, Symbol.for(OUTLINES)) as Record<string, string> | undefined)?.[file];
  if (json === undefined) return undefined;
  const [classes, exported] = JSON.parse(json) as [ClassOutline[], string[]];
  return {
    classes: classes.map((outline) => ({ ...outline, methods: new Map(outline.methods) })),
    exported: new Set(exported),
  };
}

interface OpenClass {
  readonly outline: ClassOutline;
  /** The depth of the word `class`. */
  readonly depth: number;
  inBody: boolean;
  /** Type arguments that are open in its heading. They may hold braces. */
  angles: number;
}

const BEFORE_A_METHOD = /^(?:[{};)\]*>]|(?!new$|await$|typeof$)[\w$'"`][^]*)$/;

/**
 * Finds the classes and methods of a file that testjig did not compile. A stack cannot: compilers apply decorators far
 * from where they are written.
 */
export function outlineOf(source: string): Outline {
  const scanner = new Scanner(source);
  const positionAt = positions(source);
  const classes: ClassOutline[] = [];
  const exported = new Set<string>();
  const open: OpenClass[] = [];
  const docs: (string | undefined)[] = [];
  let exporting = false;
  let method: { name: string; start: number } | undefined;

  while (scanner.next()) {
    const { token, previous, depth, start } = scanner;
    const current = open.at(-1);
    if (start - scanner.gapStart > 4) docs[depth] = docIn(source.slice(scanner.gapStart, start)) ?? docs[depth];

    if (method && current && (token === '(' || token === '<')) {
      const first = current.outline.methods.get(method.name);
      if (first) (first.repeats ??= []).push(positionAt(method.start));
      else current.outline.methods.set(method.name, { ...positionAt(method.start), doc: docs[depth] });
    }
    const inBody = current?.inBody && depth === current.depth + 1;
    const named = scanner.isWord || token[0] === "'" || token[0] === '"';
    method = inBody && named && BEFORE_A_METHOD.test(previous) ? { name: nameOf(token), start } : undefined;

    if (token === 'export' || token === 'exports') exporting = true;
    else if (token === 'from' || (token === ';' && depth === 0)) exporting = false;
    else if (exporting && scanner.isWord && !current && (depth === 0 || /^[{,:]$/.test(previous))) exported.add(token);

    if (previous === 'class' && (scanner.isWord || token === '{')) {
      const name = token === '{' || token === 'extends' ? '' : nameOf(token);
      const outline: ClassOutline = { name, ...positionAt(start), doc: docs[depth], lastLine: 0, methods: new Map() };
      classes.push(outline);
      open.push({ outline, depth, inBody: token === '{', angles: 0 });
      if (exporting) exported.add(name);
      exporting = false;
    } else if (current && depth === current.depth) {
      if (token === '<' || token === '>') current.angles += token === '<' ? 1 : -1;
      else if (previous === 'extends' && !current.angles) current.outline.base = token;
      else if (token === '{' && !current.angles) current.inBody = true;
      else if (token === '}' && current.inBody) open.pop()!.outline.lastLine = positionAt(start).line;
    }
    if (token === ';' || token === '}') docs[depth] = undefined;
    if (token === '}' && depth === 0) exporting = false;
  }
  return { classes, exported };
}

/** The text of the last doc comment among some spaces and comments. */
export function docIn(gap: string): string | undefined {
  const start = gap.lastIndexOf('/**');
  if (start < 0) return undefined;
  return gap
    .slice(start + 3, gap.indexOf('*/', start + 2))
    .replace(/^[ \t]*\* ?/gm, '')
    .replaceAll('\r', '')
    .trim();
}

/** Turns offsets into positions. They must be asked for in rising order. */
function positions(source: string): (offset: number) => Position {
  let [line, lineStart] = [1, 0];
  return (offset) => {
    for (let end; (end = source.indexOf('\n', lineStart)) >= 0 && end < offset; line++) lineStart = end + 1;
    return { line, column: offset - lineStart + 1 };
  };
}
