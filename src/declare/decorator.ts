import { show, UsageError } from '../model/errors';
import { entryOf, type AnyFunction, type Class } from '../model/values';
import type { Annotation, Role } from './annotation';
import { callSite, isApplyingDecorator, original } from './call-site';
import { fault } from './checks';
import { announceTests, recordFor } from './registry';

/** What a decorator stands on, whichever way it was called. */
interface Decorated {
  /** The class, or under standard decorators its metadata object. */
  readonly recordKey: object;
  readonly class?: Class;
  /** Missing on a class. */
  readonly key?: string | symbol;
  /** Missing on anything but a public instance method. */
  readonly method?: AnyFunction;
}

/** How many arguments a decorator takes, where that is not 1. A further one would be ignored in silence. */
const MOST_ARGUMENTS: Readonly<Record<string, number>> = {
  only: 0,
  skipIf: 2,
  mark: 2,
  lock: 2,
  xfail: 3,
  parametrize: 3,
  useFixtures: Infinity,
  inputs: Infinity,
  dependsOn: Infinity,
  runsAfter: Infinity,
};

const annotations = new WeakMap<object, Annotation>();

/** What a decorator says when it is used as a value, as in `param(1, { marks: [skip] })`. */
export function annotationOf(decorator: unknown): Annotation | undefined {
  return annotations.get(decorator as object);
}

type Describe = (...args: never[]) => Annotation;

/** Builds a decorator that works bare or called. `describe` turns its arguments into what it says. */
export function bareOrCalled(name: string, describe: Describe): unknown {
  const decorator = (...args: unknown[]): unknown => {
    const isRaises = name === 'xfail' && isClass(args[0]) && (args[0] === Error || args[0].prototype instanceof Error);
    const target = isRaises && args.length === 1 ? undefined : decoratedIn(args);
    if (target) return annotate(target, describe());
    if (args.some((arg, index) => typeof arg === 'function' && (index > 0 || name !== 'xfail'))) refuseCallback(name);
    return decoratorOf(describeCall(name, describe, args));
  };
  annotations.set(decorator, describe());
  return decorator;
}

/** Builds a decorator that must be called with arguments. */
export function called(name: string, describe: Describe): unknown {
  return (...args: unknown[]): unknown => {
    // Only the caller tells `@dependsOn(Signup)` from a bare `@dependsOn` that stands on that class.
    const isArgument = args.length === 1 && isClass(args[0]) && !isApplyingDecorator();
    const target = isArgument ? undefined : decoratedIn(args);
    if (!target) return decoratorOf(describeCall(name, describe, args));
    return annotate(target, fault(`@${name} has no arguments.`, `Write @${name}(…).`));
  };
}

function describeCall(name: string, describe: Describe, args: readonly unknown[]): Annotation {
  const most = MOST_ARGUMENTS[name] ?? 1;
  const extra = args.slice(most).find((arg) => arg !== undefined);
  if (extra === undefined) return describe(...(args as never[]));
  const remedy = most ? `It takes at most ${most}.` : 'It takes none.';
  const role = ['suite', 'test', 'fixture'].includes(name) ? (name as Role) : undefined;
  return { ...fault(`@${name} has an argument too many: ${show(extra)}.`, remedy), role };
}

/** Throws at the user's line, for a mistake that belongs to no test. */
export function refuse(problem: string, remedy: string): never {
  throw new UsageError(problem, { at: original(callSite().site), remedy });
}

function refuseCallback(name: string): never {
  refuse(
    `${name}() was called with a function, as in node:test, but testjig's ${name} is a decorator.`,
    `Write @${name} in a class, or import { ${name} } from 'node:test'.`,
  );
}

function decoratorOf(annotation: Annotation): unknown {
  const decorator = (...args: unknown[]): void => {
    annotate(
      decoratedIn(args) ?? refuse('A decorator was called by hand.', 'Put it on a class or a method.'),
      annotation,
    );
  };
  annotations.set(decorator, annotation);
  return decorator;
}

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}

function decoratedIn(args: readonly unknown[]): Decorated | undefined {
  const [first, given, third] = args;
  // A method may be named by a number, as in `404() {}`.
  const second = typeof given === 'number' ? String(given) : given;
  if (typeof (second as DecoratorContext | undefined)?.addInitializer === 'function') {
    return decoratedByStandard(first, second as DecoratorContext);
  }
  if (isClass(first) && second === undefined) return { recordKey: first, class: first };
  if (args.length < 3 || typeof third === 'string' || (typeof second !== 'string' && typeof second !== 'symbol'))
    return;
  if (isClass(first)) return { recordKey: first, class: first, key: second };
  const owner = (first as object | null | undefined)?.constructor as Class | undefined;
  if (!owner || owner.prototype !== first) return undefined;
  // The prototype still holds the method as written, whatever a decorator below ours has put in the descriptor.
  const method: unknown = Object.getOwnPropertyDescriptor(first, second)?.value;
  return { recordKey: owner, class: owner, key: second, method: method as AnyFunction | undefined };
}

function decoratedByStandard(value: unknown, context: DecoratorContext): Decorated {
  const recordKey =
    context.metadata ??
    refuse('This compiler gives decorators no metadata.', 'Use TypeScript 5.2 or later, or experimentalDecorators.');
  if (context.kind === 'class') return { recordKey, class: value as Class };
  const isInstanceMethod = context.kind === 'method' && !context.static && !context.private;
  return { recordKey, key: context.name, method: isInstanceMethod ? (value as AnyFunction) : undefined };
}

function annotate(on: Decorated, said: Annotation): void {
  // One decorator may stand on several methods, and each needs a table of params with its own name and place.
  const annotation = said.kind === 'fixture' || said.kind === 'parametrize' ? { ...said, copyOf: said } : said;
  const { recordKey, class: target, key, method } = on;
  if (annotation.kind === 'fault' && annotation.role) annotate(on, { kind: annotation.role });
  const record = recordFor(recordKey);
  record.class ??= target;
  // Decorators are applied from the bottom up.
  if (key === undefined) record.annotations.unshift(annotation);
  else {
    const written = typeof key === 'string' ? method : undefined;
    entryOf(record.members, String(key), () => ({ annotations: [], written })).annotations.unshift(annotation);
  }
  if (annotation.kind === 'suite' || annotation.kind === 'test') announceTests(record);
}
