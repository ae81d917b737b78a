import { has } from '../declare/annotation';
import { readConstructorParameters, readParameters, type Parameter } from '../declare/parameters';
import { lineage, recordOf } from '../declare/registry';
import { misuseOf, UsageError, type Subject } from '../model/errors';
import type { Locate } from '../model/location';
import { ASKS_NOTHING, type Ask, type Definition, type Signature } from '../model/suite';
import type { AnyFunction, Class } from '../model/values';
import { recordedParameterTypes } from '../platform/decorator-metadata';
import { titleOfMember, type Member } from './members';

/** Gives the definition of a `@fixture` class. */
export type DefineClass = (type: Class) => Definition;

interface TypedSubject extends Subject {
  /** Of its parameters. */
  readonly types: () => readonly unknown[];
}

const codeOf = (declared: AnyFunction | Class): string => Function.prototype.toString.call(declared);

/** The types that `emitDecoratorMetadata` recorded for a method's parameters, or without `key` for a constructor's. */
function parameterTypes(owner: Class, key?: string): readonly unknown[] {
  const types = recordedParameterTypes(key === undefined ? owner : owner.prototype, key);
  return Array.isArray(types) ? types : [];
}

function isFixtureClass(type: unknown): type is Class {
  return typeof type === 'function' && has(recordOf(type as Class)?.annotations ?? [], 'fixture');
}

/** The member whose parameters hold the requests: an override that does not destructure its own passes them on. */
export function askingMember(member: Member): Member {
  if (!member.base || !member.written) return member;
  const parameters = readParameters(codeOf(member.written));
  const passesOn = parameters.length ? parameters.every(({ kind }) => kind === 'positional') : isWrapper(member);
  return passesOn && !parameterTypes(member.owner, member.key).some(isFixtureClass)
    ? askingMember(member.base)
    : member;
}

/** A standard decorator below ours has replaced the method with a function of its own. */
function isWrapper({ written, key }: Member): boolean {
  return written!.name !== key;
}

export function signatureOfMember(member: Member, defineClass: DefineClass): Signature {
  const { owner, key, written, locate } = member;
  const parameters = readParameters(codeOf(written!));
  if (isWrapper(member) && !parameters.some(({ kind }) => kind === 'pattern')) {
    throw new UsageError(`Another decorator wraps ${titleOfMember(member)}, and hides what it asks for.`, {
      at: locate(),
      remedy: `Put @${member.role} below that decorator, next to the method.`,
    });
  }
  const types = (): readonly unknown[] => parameterTypes(owner, key);
  return signatureOf(parameters, { title: titleOfMember(member), locate, types }, defineClass);
}

export function signatureOfClass(type: Class, locate: Locate, defineClass: DefineClass): Signature {
  for (const owner of lineage(type)) {
    const parameters = readConstructorParameters(codeOf(owner));
    // Compilers write `constructor(...args)` for a class that has fields and no constructor.
    const [first] = parameters ?? [];
    if (!parameters || (first?.kind === 'positional' && first.text.startsWith('...'))) continue;
    // A base that is not a fixture, such as a client of some library, keeps its parameters to itself.
    if (!isFixtureClass(owner)) break;
    const title = `The constructor of ${owner.name}`;
    return signatureOf(parameters, { title, locate, types: () => parameterTypes(owner) }, defineClass);
  }
  return ASKS_NOTHING;
}

/** Only a `@fixture` class asks through its constructor. A suite's would be given nothing, in silence. */
export function faultOfSuiteConstructor(suite: Class, locate: Locate): UsageError | undefined {
  if (!suite.length) return undefined;
  const [first] = readConstructorParameters(codeOf(suite)) ?? [];
  if (first?.kind !== 'pattern' && !parameterTypes(suite).some(isFixtureClass)) return undefined;
  return new UsageError(`The constructor of ${suite.name} asks for fixtures, and a suite's is given none.`, {
    at: locate(),
    remedy: 'Ask in each test, or in an autouse fixture that assigns to "this".',
  });
}

export function signatureOfFunction(body: AnyFunction, title: string, locate: Locate): Signature {
  return signatureOf(readParameters(codeOf(body)), { title, locate, types: () => [] });
}

function signatureOf(parameters: readonly Parameter[], asker: TypedSubject, defineClass?: DefineClass): Signature {
  const refuse = (problem: string, remedy: string): never => {
    throw misuseOf(asker, problem, remedy);
  };
  const asks: Ask[] = [];
  let patternAt: number | undefined;
  for (const [position, parameter] of parameters.entries()) {
    if (parameter.kind === 'open pattern') {
      refuse(
        'has a rest element or a computed key, so what it asks for is unknown.',
        'Destructure each fixture by its name: ({ db, user }).',
      );
    } else if (parameter.kind === 'pattern') {
      if (patternAt !== undefined)
        refuse('has two destructured parameters.', 'Destructure all fixtures in one: ({ db, user }).');
      patternAt = position;
      for (const { name, optional } of parameter.keys) asks.push({ name, optional, position });
    } else {
      const type = asker.types()[position];
      if (!defineClass || !isFixtureClass(type))
        return refuse(`has the parameter "${parameter.text}", which asks for no fixture.`, remedyFor(type));
      asks.push({ name: type.name, optional: false, position, type: defineClass(type) });
    }
  }
  return { asks, patternAt };
}

function remedyFor(type: unknown): string {
  const byName = 'To ask by name, destructure the parameter: ({ db, user }).';
  const isOwnClass = typeof type === 'function' && codeOf(type as Class).startsWith('class');
  return isOwnClass
    ? `${byName} To ask by type, put @fixture on the class ${type.name}.`
    : `${byName}\nTo ask by type, its type must be a @fixture class that is declared above or imported without "import type", ` +
        'with experimentalDecorators and emitDecoratorMetadata on.';
}
