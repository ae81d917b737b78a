// What kind of value a named type stands for. tsc asks its checker; this follows declarations, which settles most.
import type * as swc from '@swc/core';
import { enumValues, memberValue, type Constant } from './constants';
import { memberOf, type Declaration, type Meaning, type Module } from './declarations';
import { bindingOf, keyName, unwrapped, type Node } from './syntax';

/** Named for the global that metadata has for it. */
export type Kind =
  | 'String'
  | 'Number'
  | 'Boolean'
  | 'BigInt'
  | 'Symbol'
  | 'Array'
  | 'Function'
  | 'Object'
  | 'undefined';

/** One member of a union. */
interface Alternative {
  readonly kind: Kind;
  readonly literal?: Constant;
  /** The type of a property or an element, or without a key of any. */
  at?(key?: Constant): Type;
  /** Its properties of that name, or all, with those that it inherits. */
  find?(key?: Constant): Property[];
  /** Of a function that declares it. */
  returns?(): Type;
}

/** A union, so `never` is empty. */
type Type = readonly Alternative[];

interface TypeScope {
  readonly module: Module;
  /** What was given for type parameters. */
  readonly given: ReadonlyMap<string, Type>;
  /** How many more declarations may be read for one name. A recursive type would have no end. */
  readonly budget: { left: number };
}

const MAX_DECLARATIONS = 300;
const OBJECT: Type = [{ kind: 'Object' }];
const STRING: Type = [{ kind: 'String' }];

export const KEYWORDS: Readonly<Record<string, Kind>> = {
  string: 'String',
  number: 'Number',
  boolean: 'Boolean',
  bigint: 'BigInt',
  symbol: 'Symbol',
  void: 'undefined',
  undefined: 'undefined',
  null: 'undefined',
  never: 'undefined',
};

export const LITERALS: Readonly<Record<string, Kind>> = {
  StringLiteral: 'String',
  TemplateLiteral: 'String',
  NumericLiteral: 'Number',
  BooleanLiteral: 'Boolean',
  BigIntLiteral: 'BigInt',
  NullLiteral: 'undefined',
};

/** As tsc, it does not look at the type's arguments: `Box<string>` is what `Box<T>` is. */
export function kindOf(meaning: Meaning, module: Module, strictNullChecks: boolean): Kind {
  const all = declaredType(meaning, undefined, { module, given: new Map(), budget: { left: MAX_DECLARATIONS } });
  const type = strictNullChecks ? all : withoutNull(all);
  const [{ kind } = { kind: 'undefined' as const }] = type;
  const isOneKind = type.every((alternative) => alternative.kind === kind);
  return isOneKind && (type.length < 2 || isPrimitive(type[0]!)) ? kind : 'Object';
}

const isPrimitive = ({ kind }: Alternative): boolean => kind !== 'Array' && kind !== 'Function' && kind !== 'Object';
const withoutNull = (type: Type): Type => type.filter(({ kind }) => kind !== 'undefined');
const arrayOf = (elements: (key?: Constant) => Type): Type => [
  { kind: 'Array', at: (key) => (key === 'length' ? literalType(undefined) : elements(key)) },
];
const literalType = (literal: Constant | undefined): Type => [
  { kind: typeof literal === 'string' ? 'String' : 'Number', literal },
];

type Property = readonly [key: string | undefined, type: () => Type];

function objectOf(own: readonly Property[], bases: () => Type = () => []): Alternative {
  const find = (key?: Constant): Property[] => {
    const found = own.filter(([name]) => key === undefined || name === String(key));
    return found.length && key !== undefined ? found : [...found, ...bases().flatMap((base) => base.find?.(key) ?? [])];
  };
  return {
    kind: 'Object',
    find,
    at(key) {
      const found = find(key);
      return found.length ? found.flatMap(([, type]) => type()) : OBJECT;
    },
  };
}

const annotatedType = (annotation: swc.TsTypeAnnotation | undefined, scope: TypeScope): Type =>
  annotation ? typeOf(annotation.typeAnnotation, scope) : OBJECT;

const functionType = (returnType: swc.TsTypeAnnotation | undefined, scope: TypeScope): Type => [
  { kind: 'Function', returns: () => annotatedType(returnType, scope) },
];

/** Without `args` it is the generic type itself, whose parameters do not take their defaults. */
function declaredType(meaning: Meaning, args: readonly Type[] | undefined, outer: TypeScope): Type {
  if (--outer.budget.left < 0) return OBJECT;
  const types = (meaning ?? []).flatMap(({ node, module }): Type[] => {
    const { parameters = [] } = (node as swc.TsInterfaceDeclaration).typeParams ?? {};
    const scope = { module, given: new Map<string, Type>(), budget: outer.budget };
    for (const [index, parameter] of parameters.entries()) {
      const type = args && (args[index] ?? (parameter.default && typeOf(parameter.default, scope)));
      if (type) scope.given.set(bindingOf(parameter.name), type);
    }
    switch (node.type) {
      case 'TsTypeAliasDeclaration':
        return [typeOf(node.typeAnnotation, scope)];
      case 'TsEnumDeclaration':
        return [node.members.length ? [...enumValues(node, module).values()].flatMap(literalType) : literalType(0)];
      case 'TsEnumMember':
        return [literalType(memberValue(node, module))];
      case 'TsTypeParameter': {
        const constraint = node.constraint && typeOf(node.constraint, scope);
        return [outer.given.get(bindingOf(node.name)) ?? (constraint?.every(isPrimitive) ? constraint : OBJECT)];
      }
      case 'TsInterfaceDeclaration': {
        const bases = node.extends.flatMap(({ expression, typeArguments }) =>
          namedType(expression, typeArguments, scope),
        );
        const isFunction = bases.some(({ kind }) => kind === 'Function');
        return [isFunction ? [{ kind: 'Function' }] : membersType(node.body.body, scope, () => bases)];
      }
      case 'ClassDeclaration':
      case 'ClassExpression': {
        const { superClass, superTypeParams } = node;
        return [membersType(node.body, scope, () => (superClass ? namedType(superClass, superTypeParams, scope) : []))];
      }
      default:
        return [];
    }
  });
  const isEnum = meaning?.some(({ node }) => node.type === 'TsEnumDeclaration');
  return isEnum ? types.flat() : (types.find((type) => type[0]?.kind === 'Function') ?? types[0] ?? OBJECT);
}

function namedType(name: Node, typeArguments: swc.TsTypeParameterInstantiation | undefined, scope: TypeScope): Type {
  const args = typeArguments?.params.map((type) => typeOf(type, scope)) ?? [];
  const meaning = scope.module.meaningOf(name);
  return meaning || name.type !== 'Identifier' ? declaredType(meaning, args, scope) : globalType(name.value, args);
}

function membersType(members: readonly Node[], scope: TypeScope, bases?: () => Type): Type {
  if (members.some(({ type }) => type === 'TsCallSignatureDeclaration')) return [{ kind: 'Function' }];
  return [
    objectOf(
      members.flatMap((member) => propertiesOf(member, scope)),
      bases,
    ),
  ];
}

function propertiesOf(member: Node, scope: TypeScope): Property[] {
  const property = (key: { type: string }, type: () => Type, isOptional = false): Property[] => [
    [keyName(key), () => [...type(), ...(isOptional ? [{ kind: 'undefined' as const }] : [])]],
  ];
  if ('isStatic' in member && member.isStatic) return [];
  switch (member.type) {
    case 'TsPropertySignature':
      return property(member.key, () => annotatedType(member.typeAnnotation, scope), member.optional);
    case 'ClassProperty':
      return property(member.key, () => annotatedType(member.typeAnnotation, scope), member.isOptional);
    case 'ClassMethod':
      return member.kind === 'getter'
        ? property(member.key, () => annotatedType(member.function.returnType, scope))
        : [];
    case 'Constructor':
      return member.params.flatMap((parameter) => {
        if (parameter.type !== 'TsParameterProperty') return [];
        const { param } = parameter;
        const name = (param.type === 'AssignmentPattern' ? param.left : param) as swc.BindingIdentifier;
        return property(name, () => annotatedType(name.typeAnnotation, scope), name.optional);
      });
    default:
      return [];
  }
}

function importedMeaning(specifier: string, name: swc.TsEntityName | undefined, module: Module): Meaning {
  if (!name) return undefined;
  if (name.type === 'Identifier') return module.imported(specifier, name.value);
  return memberOf(importedMeaning(specifier, name.left, module), name.right.value);
}

function typeOf(node: swc.TsType, scope: TypeScope): Type {
  const inner = (type: swc.TsType): Type => typeOf(type, scope);
  switch (node.type) {
    case 'TsKeywordType':
      return node.kind === 'never' ? [] : [{ kind: KEYWORDS[node.kind] ?? 'Object' }];
    case 'TsLiteralType':
      return valueType(node.literal as swc.Expression, scope);
    case 'TsParenthesizedType':
      return inner(node.typeAnnotation);
    case 'TsArrayType':
      return arrayOf(() => inner(node.elemType));
    case 'TsTupleType':
      return arrayOf((key) =>
        node.elemTypes.filter((_, index) => typeof key !== 'number' || key === index).flatMap(({ ty }) => inner(ty)),
      );
    case 'TsFunctionType':
      return functionType(node.typeAnnotation, scope);
    case 'TsTypeLiteral':
      return membersType(node.members, scope);
    case 'TsUnionType':
      return node.types.flatMap(inner);
    case 'TsIntersectionType':
      // A branded string is a string.
      return node.types.map(inner).find((type) => type.every(isPrimitive)) ?? OBJECT;
    case 'TsConditionalType':
      return [node.trueType, node.falseType].flatMap(inner);
    case 'TsTypeOperator':
      if (node.op !== 'keyof') return inner(node.typeAnnotation);
      // The keys of a type parameter, or of `any`, may be numbers and symbols too.
      return inner(node.typeAnnotation).every(({ kind, at }) => kind === 'Object' && at) ? STRING : OBJECT;
    case 'TsIndexedAccessType':
      return inner(node.objectType).flatMap(({ at }) =>
        inner(node.indexType).flatMap(({ literal }) => at?.(literal) ?? OBJECT),
      );
    case 'TsTypeQuery':
      return node.exprName.type === 'TsImportType' ? OBJECT : namedValueType(node.exprName, scope);
    case 'TsTypeReference':
      return namedType(node.typeName, node.typeParams, scope);
    case 'TsImportType': {
      const meaning = importedMeaning(node.argument.value, node.qualifier, scope.module);
      return declaredType(meaning, node.typeArguments?.params.map(inner) ?? [], scope);
    }
    default:
      return OBJECT;
  }
}

function globalType(name: string, [first = OBJECT, second = OBJECT]: readonly Type[]): Type {
  if (/^(Readonly)?Array$/.test(name)) return arrayOf(() => first);
  if (/^((Upper|Lower)case|(C|Unc)apitalize)$/.test(name)) return STRING;
  if (/^(Readonly|Required|Partial|Awaited|NoInfer)$/.test(name)) return first;
  if (name === 'Pick' || name === 'Omit') return [objectOf([], () => first)];
  if (name === 'ReturnType') return first.flatMap(({ returns }) => returns?.() ?? OBJECT);
  if (/^(Constructor)?Parameters$/.test(name)) return arrayOf(() => OBJECT);
  if (name === 'NonNullable') return withoutNull(first);
  if (name === 'Record') return [{ kind: 'Object', at: () => second }];
  const isInSecond = ({ kind, literal }: Alternative): boolean =>
    second.some((other) => other.kind === kind && (other.literal === undefined || other.literal === literal));
  if (name === 'Extract') return first.filter(({ kind }) => second.some((other) => other.kind === kind));
  return name === 'Exclude'
    ? first.filter((alternative) => !isPrimitive(alternative) || !isInSecond(alternative))
    : OBJECT;
}

function namedValueType(name: Node, outer: TypeScope): Type {
  if (--outer.budget.left < 0) return OBJECT;
  const ofDeclaration = ({ node, module }: Declaration): Type | undefined => {
    const scope = { module, given: new Map(), budget: outer.budget };
    if (node.type === 'FunctionDeclaration') return functionType(node.returnType, scope);
    if (node.type === 'TsEnumMember') return literalType(memberValue(node, module));
    if (node.type === 'TsEnumDeclaration')
      return [objectOf([...enumValues(node, module)].map(([key, value]) => [key, () => literalType(value)]))];
    if (node.type !== 'VariableDeclarator' || node.id.type !== 'Identifier') return undefined;
    const { typeAnnotation } = node.id as swc.BindingIdentifier;
    return typeAnnotation ? typeOf(typeAnnotation.typeAnnotation, scope) : node.init && valueType(node.init, scope);
  };
  const declared = outer.module.meaningOf(name)?.map(ofDeclaration).find(Boolean);
  if (declared) return declared;
  const [object, key] =
    name.type === 'TsQualifiedName'
      ? [name.left, name.right]
      : name.type === 'MemberExpression'
        ? [name.object, name.property]
        : [];
  return object ? namedValueType(object, outer).flatMap(({ at }) => at?.(keyName(key!)) ?? OBJECT) : OBJECT;
}

function valueType(written: swc.Expression, scope: TypeScope): Type {
  const value = unwrapped(written);
  const spread = (from: swc.Expression): Type => valueType(from, scope).flatMap(({ at }) => at?.() ?? OBJECT);
  switch (value.type) {
    case 'StringLiteral':
    case 'NumericLiteral':
      return literalType(value.value);
    case 'UnaryExpression':
      return value.operator === '-' ? literalType(undefined) : OBJECT;
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return functionType(value.returnType, scope);
    case 'ArrayExpression':
      return arrayOf(() =>
        value.elements.flatMap((item) =>
          !item ? [] : item.spread ? spread(item.expression) : valueType(item.expression, scope),
        ),
      );
    case 'ObjectExpression':
      return [
        objectOf(
          value.properties.map((property) => {
            if (property.type === 'KeyValueProperty')
              return [keyName(property.key), () => valueType(property.value, scope)];
            if (property.type === 'Identifier') return [property.value, () => valueType(property, scope)];
            return [undefined, () => (property.type === 'SpreadElement' ? spread(property.arguments) : OBJECT)];
          }),
        ),
      ];
    case 'CallExpression': {
      const isFreeze = value.callee.type === 'MemberExpression' && keyName(value.callee.property) === 'freeze';
      return isFreeze && value.arguments[0] ? valueType(value.arguments[0].expression, scope) : OBJECT;
    }
    default:
      return LITERALS[value.type] ? [{ kind: LITERALS[value.type]! }] : namedValueType(value, scope);
  }
}
