import { messageOf } from '../model/errors';
import { formatLocation, shortPath } from '../model/location';

/** Turns swc's report into an error with the file, the line and the excerpt, and no frames of swc's or ours. */
export function syntaxError(thrown: unknown, file: string): SyntaxError {
  const report = messageOf(thrown).replace(/\s*(Caused by:\s+Syntax Error|Stack backtrace:)[^]*/, '');
  const [, problem, line, excerpt] =
    /^\s*[x×] ([^]*?)\n\s*(?:,-|╭─)\[.*?(\d+):\d+\]\n([^]*?)\n\s*(?:`-|╰─)/.exec(report) ?? [];
  const error = new SyntaxError(
    problem
      ? `${problem}\n  at ${formatLocation({ file, line: Number(line), column: 1 })}\n${excerpt}`
      : `Cannot compile ${shortPath(file)}: ${report}`,
  );
  error.stack = `SyntaxError: ${error.message}`;
  return error;
}
