import { findSourceMap } from 'node:module';
import type { Location } from '../model/location';
import { isLibraryFile } from '../model/stack';
import { asPath, isInPackage } from '../platform/files';
import { captureFrames } from '../platform/stack-frames';

export interface CallSite {
  /** The user's line that called us, in the code that runs. `original` maps it to the source. */
  readonly site: Location;
  /** The file whose top-level code is running. */
  readonly file: string;
}

const DECORATOR_HELPERS = /[\\/]node_modules[\\/](?:tslib|@swc[\\/]helpers|reflect-metadata)[\\/]/;
/** The functions through which swc, tsc, esbuild and Babel apply decorators. Most put a copy at the top of the file. */
const APPLIES_DECORATORS = /^(?:_ts_decorate|__(?:esDecorate|decorate(?:Class|Element)?)|_?apply_?[dD]ecs\w*)$/;

export function callSite(): CallSite {
  const frames = captureFrames();
  const files = frames.map((frame) => asPath(frame.getFileName() ?? ''));
  const isUsers = (file: string): boolean =>
    file !== '' && !file.startsWith('node:') && !isLibraryFile(file) && !DECORATOR_HELPERS.test(file);
  // After an `await`, Node's own frames stand between a function and the one that waits for it.
  const callerOf = (index: number): string => files.slice(index + 1).find((file) => !file.startsWith('node:')) ?? '';
  // Node's top-level code starts at 1:1. Another runner wraps it, on line 1, in a function that its own code calls.
  const isTopLevel = (frame: NodeJS.CallSite, index: number): boolean =>
    isUsers(files[index]!) &&
    frame.getEnclosingLineNumber() === 1 &&
    (frame.getEnclosingColumnNumber() === 1 ? !frame.getFunctionName() : isInPackage(callerOf(index)));

  const helperAt = frames.findLastIndex((frame) => APPLIES_DECORATORS.test(frame.getFunctionName() ?? ''));
  const at = files.findIndex((file, index) => index > helperAt && isUsers(file));
  const site = {
    file: files[at] ?? '<unknown>',
    line: frames[at]?.getLineNumber() ?? 1,
    column: frames[at]?.getColumnNumber() ?? 1,
  };
  const outermost = (): string | undefined => files.findLast((file) => isUsers(file) && !isInPackage(file));
  return { site, file: files[frames.findIndex(isTopLevel)] ?? outermost() ?? site.file };
}

/** Whether it is the compiler's code that has called us, and not the user's. */
export function isApplyingDecorator(): boolean {
  const caller = captureFrames().find((frame) => !isLibraryFile(asPath(frame.getFileName() ?? '')));
  return (
    APPLIES_DECORATORS.test(caller?.getFunctionName() ?? '') || DECORATOR_HELPERS.test(caller?.getFileName() ?? '')
  );
}

/** Marks a place that is one of the source already. A symbol, since node:test copies a place into its events. */
export const IN_SOURCE = Symbol('in the source');

/** The place in the source that a place in compiled code came from. */
export function original(compiled: Location): Location {
  const entry = findSourceMap(compiled.file)?.findEntry(compiled.line - 1, compiled.column - 1);
  if (!entry || !('originalSource' in entry)) return compiled;
  return { file: asPath(entry.originalSource), line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}
