// Finds what a name stands for, through imports, barrels and namespaces, as far as syntax alone can tell.
import type { ExportSpecifier, Identifier, ModuleItem, ParserConfig } from '@swc/core';
import { entryOf } from '../model/values';
import { declaredIdentifiers } from './declared-names';
import { dependOn, readText, recording, type Looks } from './disk';
import { bindingOf, keyName, parserFor, walk, withoutBom, type Node, type Tree } from './syntax';

export interface Declaration {
  /** The program itself stands for a module's namespace. */
  readonly node: Node;
  readonly module: Module;
  /** It was reached through `import type` or `export type`. */
  readonly typeOnly?: boolean;
}

/** All declarations of one name, such as a constant and a type. `undefined` when they cannot be found. */
export type Meaning = readonly Declaration[] | undefined;

type Parse<Result = Tree> = (text: string, parser: ParserConfig) => Result | undefined;

/** How other files are found and read. */
interface Reader {
  resolve(specifier: string, importer: string): string | undefined;
  readonly parse: Parse;
}

const TREES_KEPT = 500;
const trees = new Map<string, { text: string; tree: unknown }>();

/** Many files look into the same few, and a file that is looked into is often compiled next. */
export function treeOf<Result>(file: string, text: string, parse: Parse<Result>): Result | undefined {
  const key = `${parse.name} ${file}`;
  const known = trees.get(key);
  const tree = known?.text === text ? known.tree : parse(text, parserFor(file));
  trees.delete(key);
  trees.set(key, { text, tree });
  if (trees.size > TREES_KEPT) trees.delete(trees.keys().next().value!);
  return tree as Result | undefined;
}

interface LocalName {
  readonly node: Node;
  readonly parent?: Node;
}

/** Nodes whose children may declare the names of a file's top level. */
const AROUND_TOP_LEVEL = /^(Module|Script|Export(Default)?Declaration|ImportDeclaration|VariableDeclaration)$/;

function localsIn({ program }: Tree, isDeep: boolean): Map<string, LocalName[]> {
  const locals = new Map<string, LocalName[]>();
  walk(program, (node, parent) => {
    for (const name of declaredIdentifiers(node)) entryOf(locals, bindingOf(name), () => []).push({ node, parent });
    return isDeep || AROUND_TOP_LEVEL.test(node.type);
  });
  return locals;
}

export class Module {
  #topLevel?: Map<string, LocalName[]>;
  #all?: Map<string, LocalName[]>;

  constructor(
    readonly file: string,
    readonly tree: Tree,
    readonly reader: Reader,
    /** The modules that one compilation has read, this one too. */
    readonly others = new Map<string, Module | undefined>(),
  ) {
    others.set(file, this);
  }

  /** The nodes of this file that declare an identifier, imports included. None for a global. */
  localNodes(identifier: Identifier): readonly LocalName[] {
    const key = bindingOf(identifier);
    const atTop = (this.#topLevel ??= localsIn(this.tree, false)).get(key);
    return atTop ?? (this.#all ??= localsIn(this.tree, true)).get(key) ?? [];
  }

  /** Of a name, or of a dotted path in a type or an expression. */
  meaningOf(name: Node): Meaning {
    if (name.type === 'TsQualifiedName') return memberOf(this.meaningOf(name.left), name.right.value);
    if (name.type === 'MemberExpression') {
      const { property } = name;
      const isLiteral = property.type === 'Computed' && property.expression.type === 'StringLiteral';
      const key = keyName(isLiteral ? property.expression : property);
      return key === undefined ? undefined : memberOf(this.meaningOf(name.object), key);
    }
    if (name.type !== 'Identifier') return undefined;
    return merged(this.localNodes(name).map(({ node, parent }) => this.#followed(node, parent)));
  }

  /** What this module gets from another by a name. `*` is the namespace. */
  imported(specifier: string, name: string): Meaning {
    const module = this.#load(specifier);
    const namespace = module && [{ node: module.#ambient(specifier) ?? module.tree.program, module }];
    return name === '*' ? namespace : memberOf(namespace, name);
  }

  /** `isOpen` for the body of a namespace, where all declarations are within reach. */
  exported(body: readonly ModuleItem[], name: string, isOpen: boolean): Meaning {
    const own = merged(body.map((item) => this.#exportedBy(item, name, isOpen)));
    if (own || name === 'default') return own;
    const missed: Looks[] = [];
    for (const item of body) {
      if (item.type !== 'ExportAllDeclaration') continue;
      const { value, looks } = recording(() => this.#starred(item.source.value, name));
      // Only one of them may have the name. So what is found does not depend on the rest of a barrel.
      if (value) dependOn(looks);
      if (value) return 'typeOnly' in item && item.typeOnly ? asTypeOnly(value) : value;
      missed.push(looks);
    }
    missed.forEach(dependOn);
    return undefined;
  }

  #exportedBy(item: ModuleItem, name: string, isOpen: boolean): Meaning {
    switch (item.type) {
      case 'ExportDeclaration':
        return this.#declaredBy(item.declaration, name);
      case 'ExportDefaultDeclaration':
        return name === 'default' ? [{ node: item.decl, module: this }] : undefined;
      case 'ExportDefaultExpression':
        if (name !== 'default') return undefined;
        return (
          this.meaningOf(item.expression) ??
          (item.expression.type === 'Identifier' ? undefined : [{ node: item, module: this }])
        );
      case 'TsExportAssignment':
        return name === 'default' ? this.meaningOf(item.expression) : memberOf(this.meaningOf(item.expression), name);
      case 'ExportNamedDeclaration': {
        const specifier = item.specifiers.find((each) => exportedName(each) === name);
        if (!specifier) return undefined;
        const { orig, isTypeOnly = false } = specifier.type === 'ExportSpecifier' ? specifier : {};
        const meaning = item.source
          ? this.imported(item.source.value, orig?.value ?? '*')
          : orig && this.meaningOf(orig);
        return item.typeOnly || isTypeOnly ? asTypeOnly(meaning) : meaning;
      }
      default:
        return isOpen || (item.type === 'TsImportEqualsDeclaration' && item.isExport)
          ? this.#declaredBy(item, name)
          : undefined;
    }
  }

  #declaredBy(statement: Node, name: string): Meaning {
    const nodes: Node[] = statement.type === 'VariableDeclaration' ? statement.declarations : [statement];
    const declaring = nodes.filter((node) => declaredIdentifiers(node).some(({ value }) => value === name));
    return merged(declaring.map((node) => this.#followed(node)));
  }

  #followed(node: Node, parent?: Node): Meaning {
    if (node.type === 'TsImportEqualsDeclaration') {
      const { moduleRef } = node;
      if (moduleRef.type !== 'TsExternalModuleReference') return this.meaningOf(moduleRef);
      const namespace = this.imported(moduleRef.expression.value, '*');
      const [{ module } = { module: undefined }] = namespace ?? [];
      const isAssigned = module?.tree.program.body.some(({ type }) => type === 'TsExportAssignment');
      const meaning = isAssigned ? memberOf(namespace, 'default') : namespace;
      return node.isTypeOnly ? asTypeOnly(meaning) : meaning;
    }
    if (parent?.type !== 'ImportDeclaration') return [{ node, module: this }];
    const meaning = this.imported(parent.source.value, importedName(node));
    return isTypeOnlyImport(node, parent) ? asTypeOnly(meaning) : meaning;
  }

  #starred(specifier: string, name: string): Meaning {
    // Spares the parser most files of a barrel.
    const file = this.reader.resolve(specifier, this.file);
    const text = (file && readText(file)) ?? '';
    return text.includes(name) || /export\s*(type\s*)?[*=]/.test(text) ? this.imported(specifier, name) : undefined;
  }

  /** The types of Node's own modules are in blocks such as `declare module 'crypto'`. */
  #ambient(specifier: string): Node | undefined {
    const bare = (name: string): string => name.replace('node:', '');
    return this.tree.program.body.find(
      (item) =>
        item.type === 'TsModuleDeclaration' &&
        item.id.type === 'StringLiteral' &&
        bare(item.id.value) === bare(specifier),
    );
  }

  #load(specifier: string): Module | undefined {
    const file = this.reader.resolve(specifier, this.file);
    const text = file && readText(file);
    if (!file || text === undefined) return undefined;
    if (this.others.has(file)) return this.others.get(file);
    const tree = treeOf(file, withoutBom(text), this.reader.parse);
    return tree && new Module(file, tree, this.reader, this.others);
  }
}

/** The look-ups that are under way. Barrels may export each other. */
const pending: { node: Node; name: string }[] = [];

export function memberOf(meaning: Meaning, name: string): Meaning {
  return merged(
    (meaning ?? []).map(({ node, module, typeOnly }) => {
      if (pending.some((lookup) => lookup.node === node && lookup.name === name)) return undefined;
      pending.push({ node, name });
      try {
        const member = ownMember(node, module, name);
        return typeOnly ? asTypeOnly(member) : member;
      } finally {
        pending.pop();
      }
    }),
  );
}

function ownMember(node: Node, module: Module, name: string): Meaning {
  if (node === module.tree.program) return module.exported(module.tree.program.body, name, false);
  if (node.type === 'TsEnumDeclaration')
    return merged(node.members.map((member) => (member.id.value === name ? [{ node: member, module }] : undefined)));
  if (node.type !== 'TsModuleDeclaration' && node.type !== 'TsNamespaceDeclaration') return undefined;
  if (node.body?.type === 'TsModuleBlock') return module.exported(node.body.body, name, true);
  return node.body?.id.value === name ? [{ node: node.body, module }] : undefined;
}

function merged(meanings: readonly Meaning[]): Meaning {
  const all = meanings.flatMap((meaning) => meaning ?? []);
  return all.length ? all : undefined;
}

const asTypeOnly = (meaning: Meaning): Meaning => meaning?.map((declaration) => ({ ...declaration, typeOnly: true }));

export function exportedName(specifier: ExportSpecifier): string {
  if (specifier.type === 'ExportSpecifier') return (specifier.exported ?? specifier.orig).value;
  return specifier.type === 'ExportNamespaceSpecifier' ? specifier.name.value : specifier.exported.value;
}

/** The name that an import specifier asks for: `default`, `*` or another. */
export function importedName(specifier: Node): string {
  if (specifier.type === 'ImportSpecifier') return (specifier.imported ?? specifier.local).value;
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : '*';
}

export function isTypeOnlyImport(specifier: Node, statement: Node): boolean {
  return ('typeOnly' in statement && statement.typeOnly) || ('isTypeOnly' in specifier && specifier.isTypeOnly);
}
