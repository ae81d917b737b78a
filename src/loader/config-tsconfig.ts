// The config's `tsconfig` says how the config itself is compiled, so it is read from the text, without running it.
import { dirname, resolve } from 'node:path';
import type { Expression } from '@swc/core';
import { UsageError } from '../model/errors';
import { shortPath, type Location } from '../model/location';
import { constantOf } from './constants';
import { memberOf, Module, type Meaning } from './declarations';
import { isFile, readText } from './disk';
import { Lines } from './editor';
import { isPath, sourceOf } from './find-file';
import { keyName, parse, parserFor, unwrapped, walk, withoutBom, type Node } from './syntax';

interface Found {
  readonly property: Node;
  readonly module: Module;
}

/** The absolute path of the tsconfig that a config names, if it names one. */
export function tsconfigNamedBy(config: string): string | undefined {
  // A config that does not parse fails when it loads.
  const tree = parse(withoutBom(readText(config) ?? ''), parserFor(config));
  if (!tree) return undefined;
  const module = new Module(config, tree, {
    resolve: (specifier, importer) => (isPath(specifier) ? sourceOf(resolve(dirname(importer), specifier)) : undefined),
    parse,
  });
  const found = inDeclarations(memberOf([{ node: tree.program, module }], 'default'), new Set()) ?? inCommonJs(module);
  if (!found) return undefined;

  const { property } = found;
  const value = property.type === 'KeyValueProperty' ? property.value : (property as Expression);
  const path = constantOf(value, found.module);
  if (keyName(value) === 'undefined') return undefined;
  if (typeof path !== 'string') throw unreadable(found);
  const file = resolve(dirname(config), path);
  if (isFile(file)) return file;
  throw new UsageError(`The config's tsconfig is "${path}", and there is no file ${shortPath(file)}.`, {
    at: locationOf(found),
    remedy: 'Give the path of a tsconfig, relative to the config.',
  });
}

function inCommonJs(module: Module): Found | undefined {
  for (const item of module.tree.program.body) {
    const node = item.type === 'ExpressionStatement' ? item.expression : undefined;
    const isExport = node?.type === 'AssignmentExpression' && node.left.type === 'MemberExpression';
    if (isExport && keyName((node.left as { property: Node }).property) === 'exports')
      return inValue(node.right, module, new Set());
  }
  return undefined;
}

function inDeclarations(meaning: Meaning, seen: Set<Node>): Found | undefined {
  for (const { node, module } of meaning ?? []) {
    if (seen.has(node)) continue;
    seen.add(node);
    const value =
      node.type === 'VariableDeclarator'
        ? node.init
        : node.type === 'ExportDefaultExpression'
          ? node.expression
          : undefined;
    if (value) return inValue(value, module, seen);
    if (node.type.startsWith('Function')) refuseWithin(node, module, seen);
  }
  return undefined;
}

/** The property `tsconfig` of the object that an expression gives. */
function inValue(written: Expression, module: Module, seen: Set<Node>): Found | undefined {
  const value = unwrapped(written);
  if (value.type === 'Identifier') return inDeclarations(module.meaningOf(value), seen);
  if (value.type === 'CallExpression' && value.arguments[0]) {
    const { callee } = value;
    const isDefineConfig = keyName(callee.type === 'MemberExpression' ? callee.property : callee) === 'defineConfig';
    if (isDefineConfig) return inValue(value.arguments[0].expression, module, seen);
  }
  if (value.type !== 'ObjectExpression') return refuseWithin(value, module, seen);
  for (const property of value.properties.toReversed()) {
    if (isKey(property)) return { property, module };
    const spread = property.type === 'SpreadElement' && inValue(property.arguments, module, seen);
    if (spread) return spread;
  }
  return undefined;
}

const isKey = (property: Node): boolean => keyName('key' in property ? property.key : property) === 'tsconfig';

/** Only running this code would tell what it gives. That is no matter unless it, or what it uses, has the key. */
function refuseWithin(code: Node, module: Module, seen: Set<Node>): undefined {
  walk(code, (node) => {
    const property = node.type === 'ObjectExpression' ? node.properties.find(isKey) : undefined;
    const found = property
      ? { property, module }
      : node.type === 'Identifier' && inDeclarations(module.meaningOf(node), seen);
    if (found) throw unreadable(found);
  });
}

function unreadable(found: Found): UsageError {
  return new UsageError(`The config's tsconfig is read before the config runs, so it cannot be computed.`, {
    at: locationOf(found),
    remedy: `Write it as a string in the exported object, relative to the config: tsconfig: './tsconfig.spec.json'.`,
  });
}

function locationOf({ property, module: { file, tree } }: Found): Location {
  const { span } = ('key' in property ? property.key : property) as Node & { span: { start: number } };
  const { line, column } = new Lines(tree.text).positionOf(tree.offsetOf(span.start));
  return { file, line: line + 1, column: column + 1 };
}
