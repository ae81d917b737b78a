// `emitDecoratorMetadata`, as tsc has it. swc's own sees one file, and takes every imported name for a class.
import type * as swc from '@swc/core';
import type { Format } from '../platform/files';
import { importedName, isTypeOnlyImport, type Declaration, type Module } from './declarations';
import type { Editor } from './editor';
import { keepImportOf } from './elision';
import { isDeclarationFile } from './files';
import type { Helper } from './helpers';
import { decoratorsOf, isClass, keyName, parametersOf, type ClassNode, type Member } from './syntax';
import { KEYWORDS, kindOf, LITERALS } from './type-kinds';

const OBJECT = 'Object';
const VOID = 'void 0';

export class MetadataWriter {
  /** The name of the namespace that was added for each import. */
  readonly #namespaces = new Map<swc.ImportDeclaration, string>();

  /** tsc looks names up from the class, and so does not see the type parameters of a method. */
  readonly #ofMethods = new Set<object>();

  /** Those that the added decorators call. */
  readonly helpers = new Set<Helper>();

  constructor(
    readonly editor: Editor,
    readonly module: Module,
    readonly options: { readonly format: Format; readonly strictNullChecks: boolean },
  ) {}

  /** Adds decorators that hold the metadata. They come after all others, and so are applied first. */
  write(node: ClassNode): void {
    const members = node.body as Member[];
    const add = (decorators: readonly swc.Decorator[], entries: () => Record<string, string>): void => {
      const last = decorators.at(-1);
      for (const [key, value] of last ? Object.entries(entries()) : [])
        this.editor.insert(last!.span.end, ` @${this.#call('_ts_metadata', `"design:${key}", ${value}`)} `);
    };
    for (const member of members) {
      if (member.type !== 'Constructor') add(decoratorsOf(member), () => this.#entriesOf(member, members));
      else if (member.body)
        add([...(node.decorators ?? []), ...decoratorsOf(member)], () => ({
          paramtypes: this.#parameterTypes(member),
        }));
    }
  }

  #entriesOf(member: Member, members: readonly Member[]): Record<string, string> {
    if (!('function' in member)) return { type: this.#annotated(annotationOf(member)) };
    const { returnType, async, generator, typeParameters } = member.function;
    for (const parameter of typeParameters?.parameters ?? []) this.#ofMethods.add(parameter);
    if (member.kind === 'method') {
      const implied = async && !generator ? 'Promise' : VOID;
      const returntype = returnType ? this.#annotated(returnType.typeAnnotation) : implied;
      return { type: 'Function', paramtypes: this.#parameterTypes(member), returntype };
    }
    const half = (kind: string): swc.ClassMethod | undefined =>
      members.find(
        (other): other is swc.ClassMethod =>
          other.type === 'ClassMethod' &&
          other.kind === kind &&
          other.isStatic === member.isStatic &&
          (other === member || keyName(other.key) === (keyName(member.key) ?? null)),
      );
    const [getter, setter] = [half('getter'), half('setter')];
    const type = annotationOf(setter?.function.params[0]?.pat) ?? getter?.function.returnType?.typeAnnotation;
    return { type: this.#annotated(type), paramtypes: this.#parameterTypes(setter ?? member) };
  }

  #parameterTypes(member: Member): string {
    const types = parametersOf(member).map((parameter) => {
      const pattern = parameter.type === 'Parameter' ? parameter.pat : parameter.param;
      const type = annotationOf(pattern);
      if (pattern.type !== 'RestElement') return this.#annotated(type);
      const args = type?.type === 'TsTypeReference' ? type.typeParams?.params : undefined;
      return this.#annotated(type?.type === 'TsArrayType' ? type.elemType : args?.length === 1 ? args[0] : undefined);
    });
    return `[${types.join(', ')}]`;
  }

  #annotated(type: swc.TsType | undefined): string {
    const name = type && this.#nameIn(type);
    if (name) keepImportOf(rootOf(name), this.editor, this.module);
    return this.#serialized(type);
  }

  /** The one name that a type consists of, if it does. */
  #nameIn(type: swc.TsType): swc.TsEntityName | undefined {
    if (type.type === 'TsParenthesizedType') return this.#nameIn(type.typeAnnotation);
    if (type.type !== 'TsUnionType') return type.type === 'TsTypeReference' ? type.typeName : undefined;
    const names = this.#significant(type.types, 'never').map((member) => this.#nameIn(member));
    return names.every((name) => name && pathOf(name).join() === pathOf(names[0]!).join()) ? names[0] : undefined;
  }

  #significant(types: readonly swc.TsType[], neutral: string): swc.TsType[] {
    const ignored = [neutral, ...(this.options.strictNullChecks ? [] : ['null', 'undefined'])];
    return types.filter((type) => !ignored.includes(keywordOf(type)));
  }

  /** The expression that stands for a type when the program runs. */
  #serialized(type: swc.TsType | undefined): string {
    switch (type?.type) {
      case 'TsKeywordType':
        return expressionOf(KEYWORDS[type.kind]);
      case 'TsLiteralType':
        return expressionOf(LITERALS[type.literal.type]);
      case 'TsFunctionType':
      case 'TsConstructorType':
        return 'Function';
      case 'TsArrayType':
      case 'TsTupleType':
        return 'Array';
      case 'TsTypePredicate':
        return type.asserts ? VOID : 'Boolean';
      case 'TsParenthesizedType':
        return this.#serialized(type.typeAnnotation);
      case 'TsTypeOperator':
        return type.op === 'readonly' ? this.#serialized(type.typeAnnotation) : OBJECT;
      case 'TsUnionType':
      case 'TsIntersectionType':
        return this.#common(type.types, type.type === 'TsIntersectionType');
      case 'TsConditionalType':
        return this.#common([type.trueType, type.falseType], false);
      case 'TsTypeReference':
        return this.#named(type.typeName);
      default:
        return OBJECT;
    }
  }

  #common(types: readonly swc.TsType[], isIntersection: boolean): string {
    if (isIntersection && types.map(keywordOf).includes('never')) return VOID;
    const all = new Set(
      this.#significant(types, isIntersection ? 'unknown' : 'never').map((type) => this.#serialized(type)),
    );
    return all.size > 1 ? OBJECT : ([...all][0] ?? VOID);
  }

  #named(name: swc.TsEntityName): string {
    const meaning = this.module.meaningOf(name);
    if (!meaning) return this.#byValue(name, '_ts_type');
    if (meaning.some(({ node }) => this.#ofMethods.has(node))) return OBJECT;
    const declared = meaning.find(({ node }) => isClass(node));
    if (declared?.typeOnly) return 'Function';
    if (declared && !isAmbient(declared)) return pathOf(name).join('.');
    const kind = kindOf(meaning, this.module, this.options.strictNullChecks);
    const mayBeClass = declared || (kind === 'Object' && meaning.some((each) => mayHoldClass(each, meaning)));
    return mayBeClass ? this.#byValue(name, declared ? undefined : '_ts_class') : expressionOf(kind);
  }

  /** Leaves it to the value that the name has when the program runs, if it has one. `helper` judges that value. */
  #byValue(name: swc.TsEntityName, helper?: Helper): string {
    const [first = '', ...rest] = pathOf(name);
    const [{ node, parent } = { node: undefined, parent: undefined }] = this.module.localNodes(rootOf(name));
    if (!node && first === 'ReadonlyArray') return 'Array';
    if (!node && (first === 'Symbol' || first === 'BigInt')) return OBJECT;
    if (node && isTypeOnlyImport(node, parent ?? node)) return OBJECT;
    if (!node || parent?.type !== 'ImportDeclaration')
      return this.#call('_ts_class', `typeof ${first} === "undefined" ? void 0 : ${[first, ...rest].join('?.')}`);
    // An ES module fails to link when it imports a name that is only a type. A namespace just lacks that key.
    const imported = importedName(node);
    const isSafe = this.options.format === 'commonjs' || imported === '*';
    const start = isSafe ? first : `${this.#namespaceOf(parent)}[${JSON.stringify(imported)}]`;
    const value = [start, ...rest].join('?.');
    return helper ? this.#call(helper, value) : value;
  }

  #call(helper: Helper, args: string): string {
    this.helpers.add(helper);
    return `${helper}(${args})`;
  }

  #namespaceOf(statement: swc.ImportDeclaration): string {
    if (!this.#namespaces.has(statement)) {
      const name = `$types${this.#namespaces.size}$`;
      const source = this.editor.textOf({ start: statement.source.span.start, end: statement.span.end });
      this.editor.insert(statement.span.end, `;import * as ${name} from ${source};`);
      this.#namespaces.set(statement, name);
    }
    return this.#namespaces.get(statement)!;
  }
}

const expressionOf = (kind = OBJECT): string => (kind === 'undefined' ? VOID : kind);

const keywordOf = (type: swc.TsType): string => (type.type === 'TsKeywordType' ? type.kind : '');

const rootOf = (name: swc.TsEntityName): swc.Identifier => (name.type === 'Identifier' ? name : rootOf(name.left));

const pathOf = (name: swc.TsEntityName): string[] =>
  name.type === 'Identifier' ? [name.value] : [...pathOf(name.left), name.right.value];

function annotationOf(node: Member | swc.Pattern | undefined): swc.TsType | undefined {
  if (node?.type === 'AssignmentPattern') return annotationOf(node.left);
  return (node as swc.BindingIdentifier | undefined)?.typeAnnotation?.typeAnnotation;
}

const isAmbient = ({ node, module }: Declaration): boolean =>
  isDeclarationFile(module.file) || ('declare' in node && node.declare);

/** A variable with the name of a type may be its constructor, as `declare var Model: { new (): Model }` is. */
function mayHoldClass({ node, typeOnly, module }: Declaration, namesakes: readonly Declaration[]): boolean {
  if (node.type !== 'VariableDeclarator' || typeOnly) return false;
  if (!node.init || node.init.type === 'ClassExpression' || annotationOf(node.id)) return true;
  return namesakes.some(isInstanceType) || Boolean(module.meaningOf(node.init)?.some((value) => isClass(value.node)));
}

/** `type Name = InstanceType<typeof Name>`, which goes with a class that a function has made. */
function isInstanceType({ node }: Declaration): boolean {
  const type = node.type === 'TsTypeAliasDeclaration' ? node.typeAnnotation : undefined;
  return type?.type === 'TsTypeReference' && keyName(type.typeName) === 'InstanceType';
}
