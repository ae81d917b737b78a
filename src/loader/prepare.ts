// Edits a source before swc compiles it, wherever swc alone would give it another meaning than tsc does.
import type { Decorator, JscConfig, ModuleItem } from '@swc/core';
import { OUTLINES, serializeOutline } from '../declare/outline';
import type { Format } from '../platform/files';
import { mayUseAssert } from './assert-bindings';
import { keepOperands } from './assertions';
import { withoutComments } from './comments';
import { isDirective, makeScriptStrict, markLateImports } from './commonjs';
import type { EmitOptions } from './compiler-settings';
import { Module, treeOf } from './declarations';
import { Editor, type Edited } from './editor';
import {
  copyConstEnums,
  dropEmptyImports,
  dropTypeAliases,
  dropTypeExports,
  dropTypeImports,
  inlineEnumValues,
} from './elision';
import { hasSpecName, hasTestName, isTypeScript } from './files';
import { helperCode } from './helpers';
import { markImportedCalls, mayCallImportsOddly } from './imported-calls';
import { decorateStaticsLast, expandAccessors, exportReplacements, followReplacement } from './legacy-classes';
import { MetadataWriter } from './metadata';
import { outlineOfTree } from './outline';
import { resolveTypes } from './resolve-types';
import { addSetters } from './setters';
import { giveBlock, keepName } from './standard-classes';
import { isClass, parametersOf, parse, parserFor, startOf, walk, type Member, type Node, type Tree } from './syntax';
import { refuseParameterDecorator } from './syntax-error';
import { parseFile, parseWholeFile, type FileTree } from './top-level';

export interface CompileJob {
  readonly file: string;
  readonly format: Format;
  readonly jsc: JscConfig;
  readonly emit: EmitOptions;
  readonly forJest: boolean;
  /** Whether the code will run in a process that has our loader. */
  readonly hasLoader?: boolean;
}

export interface Prepared {
  readonly edited: Edited;
  /** To append to the source, and to the output. */
  readonly setters: string;
  readonly helpers: string;
  /** The top-level statements as they were written. */
  readonly body: readonly ModuleItem[];
  /** The offsets of the at signs. */
  readonly decorators: readonly number[];
}

/** swc does not tell its helper the base class, whose `Symbol.metadata` a class inherits. */
const INHERIT_METADATA = `if (typeof _apply_decs_2311 === 'function') {
    const apply = _apply_decs_2311;
    _apply_decs_2311 = function _apply_decs(target, a, b, c, d, base = globalThis.Object.getPrototypeOf(target)) {
      return apply(target, a, b, c, d, base);
    };
  }`;

/** `undefined` for a source with a syntax error. */
export function prepare(text: string, job: CompileJob): Prepared | undefined {
  const { file, format, jsc, emit } = job;
  const isTyped = isTypeScript(file);
  const hasAsserts = mayUseAssert(text) && isTestFile(file, text);
  const treeBy = (parseIt: typeof parseFile): FileTree | undefined =>
    isTyped ? treeOf(file, text, parseIt) : parseIt(text, parserFor(file, jsc.parser));
  const first = treeBy(hasAsserts ? parseWholeFile : parseFile);
  const hasOddCalls = first && format === 'commonjs' && mayCallImportsOddly(first);
  const tree = hasOddCalls && !hasAsserts ? treeBy(parseWholeFile) : first;
  if (!tree) return undefined;
  const editor = new Editor(tree);
  const module = new Module(file, tree, { resolve: resolveTypes, parse: tree.mayDecorate ? parse : parseFile });

  if (isTyped && format === 'commonjs' && emit.alwaysStrict) makeScriptStrict(editor);
  const forAsserts = hasAsserts ? keepOperands(editor, job.forJest) : '';
  if (isTyped && format === 'commonjs' && !emit.hoistsImports) markLateImports(editor);
  const forCalls = hasOddCalls ? markImportedCalls(editor) : '';
  const { helpers = '', decorators = [] } = tree.mayDecorate ? prepareClasses(editor, module, job) : {};
  if (isTyped && format === 'module' && decorators.length && jsc.transform?.verbatimModuleSyntax)
    dropTypeImports(editor, module);
  if (isTyped && !jsc.transform?.verbatimModuleSyntax) dropEmptyImports(editor);
  if (isTyped && !emit.isolatedModules) copyConstEnums(editor, module);
  if (isTyped) dropTypeAliases(editor, module);
  if (isTyped) inlineEnumValues(editor, module);
  const statements = dropTypeExports(editor, module, isTyped && !jsc.transform?.verbatimModuleSyntax);
  const setters = addSetters(editor, statements, job);
  return {
    edited: editor.finish(),
    setters,
    helpers: helpers + forAsserts + forCalls,
    body: tree.program.body,
    decorators,
  };
}

const DECLARES_TESTS = /(?:^|[\s;{}])@(?:\w+\.)?(?:suite|test)\b|['"](?:node:test|vitest|mocha|@jest\/globals)['"]/;

/** By the file alone, since its output is cached for every runner and config. The code under test keeps Node's errors. */
function isTestFile(file: string, text: string): boolean {
  if (hasTestName(file) || hasSpecName(file) || /[\\/]__tests__[\\/]/.test(file)) return true;
  return DECLARES_TESTS.test(withoutComments(text));
}

function prepareClasses(editor: Editor, module: Module, job: CompileJob): Pick<Prepared, 'helpers' | 'decorators'> {
  const { tree } = editor;
  const { legacyDecorator, decoratorMetadata } = job.jsc.transform ?? {};
  const first = tree.program.body.find((item) => item.type !== 'ImportDeclaration' && !isDirective(item));
  if (!first) return { helpers: '', decorators: [] };
  editor.insert(startOf(first), ';_ts_begin();');

  const hasMetadata = legacyDecorator && decoratorMetadata && isTypeScript(job.file);
  const metadata = new MetadataWriter(editor, module, { ...job, ...job.emit });
  const decorators: Decorator[] = [];
  walk(tree.program, (node, parent) => {
    if (node.type === 'Decorator') decorators.push(node);
    if (legacyDecorator && (node.type === 'TsModuleDeclaration' || node.type === 'TsNamespaceDeclaration'))
      exportReplacements(editor, node);
    if (!legacyDecorator && node.type === 'ArrowFunctionExpression') giveBlock(editor, node);
    if (!legacyDecorator && node.type === 'VariableDeclarator') keepName(editor, node);
    if (!isClass(node)) return;
    if (!legacyDecorator) return checkStandardDecorators(node.body, tree, job.file);
    followReplacement(
      editor,
      node,
      parent?.type === 'ExportDeclaration' || parent?.type === 'ExportDefaultDeclaration' ? parent : (node as Node),
    );
    if (hasMetadata) metadata.write(node);
    expandAccessors(editor, node);
    decorateStaticsLast(editor, node);
  });

  // The outline travels in the code, which is all that reaches a test's process under every runner.
  const outline = JSON.stringify(serializeOutline(outlineOfTree(tree)));
  const begin = `function _ts_begin() {
  (globalThis[globalThis.Symbol.for('${OUTLINES}')] ??= {})[${JSON.stringify(job.file)}] = ${outline};
  ${legacyDecorator ? '' : INHERIT_METADATA}
}\n`;
  return {
    helpers: begin + helperCode(metadata.helpers),
    decorators: decorators.map(({ span }) => tree.offsetOf(span.start)),
  };
}

function checkStandardDecorators(members: readonly Member[], tree: Tree, file: string): void {
  const [decorator] = members.flatMap(parametersOf).flatMap(({ decorators }) => decorators ?? []);
  if (decorator) refuseParameterDecorator(file, tree.text, tree.offsetOf(decorator.span.start));
}
