import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import { compileFunction } from 'node:vm';
import { messageOf, UsageError } from '../model/errors';
import { formatLocation, shortPath } from '../model/location';

const BAD_OPTIONS = /^Failed to deserialize[^]*?Caused by:\s*/;

/** Turns what swc throws into an error with the file, the line and an excerpt, and no frames of swc's or ours. */
export function reportingErrors<T>(file: string, runSwc: () => T): T {
  try {
    return runSwc();
  } catch (thrown) {
    throw syntaxError(thrown, file);
  }
}

function syntaxError(thrown: unknown, file: string): SyntaxError {
  const report = messageOf(thrown).replace(/\s*(Caused by:\s+Syntax Error|Stack backtrace:)[^]*/, '');
  const [, problem, line, excerpt] =
    /^\s*[x×] ([^]*?)\n\s*(?:,-|╭─)\[.*?(\d+):\d+\]\n([^]*?)\n\s*(?:`-|╰─)/.exec(report) ?? [];
  const error = new SyntaxError(
    problem
      ? `${problem}\n  at ${formatLocation({ file, line: Number(line), column: 1 })}\n${excerpt}`
      : `Cannot compile ${shortPath(file)}: ${report.replace(BAD_OPTIONS, 'swc refuses an option of the .swcrc: ')}`,
  );
  error.stack = `SyntaxError: ${error.message}`;
  return error;
}

/** swc lets it through, and Node's own error would quote the compiled code and name no remedy. */
export function refuseTopLevelAwait(code: string, map: string, file: string): void {
  const failure = code.includes('await') && parseFailure(code);
  if (!failure || parseFailure(`async () => {${code.replace(/^#!.*/, '')}\n}`)) return;
  const [, line = '1'] = /:(\d+)\n/.exec(failure.stack ?? '') ?? [];
  const sourceMap = new SourceMap(JSON.parse(map) as SourceMapPayload);
  const column = code.split('\n')[Number(line) - 1]?.indexOf('await') ?? 0;
  const { originalLine = 0 } = sourceMap.findEntry(Number(line) - 1, column) as Partial<SourceMapping>;
  throw new UsageError('A top-level await needs an ES module, and this file is loaded as CommonJS.', {
    at: { file, line: originalLine + 1, column: 1 },
    remedy: 'Name it .mts, or set "type": "module" in package.json, and load it with import.',
  });
}

function parseFailure(body: string): Error | undefined {
  try {
    compileFunction(body);
    return undefined;
  } catch (error) {
    return error as Error;
  }
}
