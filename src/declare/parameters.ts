import { nameOf, Scanner } from './scanner';

export interface Key {
  readonly name: string;
  /** It has a default. */
  readonly optional: boolean;
}

export type Parameter =
  | { readonly kind: 'pattern'; readonly keys: readonly Key[] }
  /** A pattern with a rest element or a computed key, whose names cannot be known. */
  | { readonly kind: 'open pattern' }
  /** A plain name, a rest parameter or an array pattern. */
  | { readonly kind: 'positional'; readonly text: string };

/** Reads the parameters from the source of a method, a function or an arrow function. */
export function readParameters(source: string): Parameter[] {
  const scanner = new Scanner(source);
  scanner.next();
  scanner.skipTo(0, '(', '=>');
  return scanner.token === '=>' ? [{ kind: 'positional', text: scanner.previous }] : readList(scanner);
}

/** Reads the parameters of a class's own constructor from the source of the class; `undefined` when it has none. */
export function readConstructorParameters(source: string): Parameter[] | undefined {
  const scanner = new Scanner(source);
  let named = false;
  while (scanner.next()) {
    if (named && scanner.token === '(') return readList(scanner);
    named = scanner.depth === 1 && scanner.token === 'constructor' && scanner.previous !== '.';
  }
  return undefined;
}

/** Calls `read` at the start of each item between the bracket that the scanner is on and its partner. */
function readItems<Item>(scanner: Scanner, read: (depth: number) => Item): Item[] {
  const depth = scanner.depth + 1;
  const items: Item[] = [];
  while (scanner.next() && scanner.depth >= depth) {
    items.push(read(depth));
    scanner.skipTo(depth, ',');
    if (scanner.depth < depth) break;
  }
  return items;
}

function readList(scanner: Scanner): Parameter[] {
  return readItems<Parameter>(scanner, () => {
    if (scanner.token === '...') return { kind: 'positional', text: `...${scanner.next()}` };
    if (scanner.token !== '{') return { kind: 'positional', text: scanner.token === '[' ? '[…]' : scanner.token };
    const keys = readItems(scanner, (depth) => readKey(scanner, depth));
    return keys.every((key) => key !== undefined) ? { kind: 'pattern', keys } : { kind: 'open pattern' };
  });
}

function readKey(scanner: Scanner, depth: number): Key | undefined {
  if (scanner.token === '...' || scanner.token === '[') return undefined;
  const name = nameOf(scanner.token);
  scanner.skipTo(depth, ',', '=');
  return { name, optional: scanner.token === '=' };
}
