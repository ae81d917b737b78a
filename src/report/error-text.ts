import type { Location } from '../model/location';
import { codeFrame, frameAt, parseFrame, type Frame } from './code-frame';
import { diffLines } from './diff';
import type { ErrorRecord } from './records';
import type { Paint } from './terminal';
import { indented, paragraphs, printable, printableLines } from './text';

const MAX_FRAMES = 12;

/** `TypeError: x is not a function`, and the rest of the message. */
export function messageLines({ name, message }: ErrorRecord): string[] {
  if (name === undefined || name === 'UsageError') return printableLines(message);
  return printableLines(message ? `${printable(name)}: ${message}` : printable(name));
}

/** An error in full. When its stack has no frame of the user's, it is shown at `fallback`. */
export function errorLines(error: ErrorRecord, paint: Paint, fallback?: Location): string[] {
  const [headline = '', ...rest] = messageLines(error);
  const frames = error.frames.length === 0 && fallback ? [frameAt(fallback)] : error.frames.map(parseFrame);
  return paragraphs(
    [paint(['bold', 'red'], headline), ...rest],
    error.compared ? diffLines(error.compared.actual, error.compared.expected, paint) : [],
    stackLines(frames, paint),
    ...innerErrors(error).map(([label, inner]) => [paint('dim', label), ...indented(errorLines(inner, paint))]),
  );
}

export function innerErrors({ errors = [], cause }: ErrorRecord): [label: string, error: ErrorRecord][] {
  const inner = errors.map((error, index): [string, ErrorRecord] => [`Error ${index + 1} of ${errors.length}:`, error]);
  return cause ? [...inner, ['Caused by:', cause]] : inner;
}

/** The code is shown at the first frame of the project's own, as opposed to a package's. */
function stackLines(frames: readonly Frame[], paint: Paint): string[] {
  const own = frames.find(({ location }) => location && !/[\\/]node_modules[\\/]/.test(location.file));
  return frames.flatMap((frame, index) => {
    if (frame === own) return [paint('cyan', frame.text), ...codeFrame(frame.location!, paint)];
    return index < MAX_FRAMES ? [paint('dim', frame.text)] : [];
  });
}
