import { printable } from '../model/ids';
import { formatLocation, type Location } from '../model/location';
import { isInPackage } from '../platform/files';
import { codeFrame, frameAt, parseFrame, type Frame } from './code-frame';
import { diffLines } from './diff';
import type { ErrorRecord } from './records';
import type { Paint } from './terminal';
import { indented, paragraphs, printableLines } from './text';

const MAX_FRAMES = 12;
/** The library's own errors, whose names add nothing to their messages. */
const SELF_EXPLAINING = ['UsageError', 'Interrupted'];

/** `TypeError: x is not a function`, and the rest of the message. */
export function messageLines({ name, message }: ErrorRecord): string[] {
  if (name === undefined || SELF_EXPLAINING.includes(name)) return printableLines(message);
  return printableLines(message ? `${printable(name)}: ${message}` : printable(name));
}

/** An error in full. When its stack has no frame of the user's, it is shown at `fallback`. */
export function errorLines(error: ErrorRecord, paint: Paint, fallback?: Location): string[] {
  const framed = new Set<string>();

  /** The code is shown at the first frame of the project's own, as opposed to a package's, and once for a line. */
  function stackLines(frames: readonly Frame[], message: readonly string[]): string[] {
    const own = frames.find(({ location }) => location && !isInPackage(location.file));
    const withoutRecursion = frames.filter(({ text }, index) => text !== frames[index - 1]?.text);
    return withoutRecursion.flatMap((frame, index) => {
      const place = frame === own ? formatLocation(frame.location!) : undefined;
      if (place === undefined || framed.has(place)) return index < MAX_FRAMES ? [paint('dim', frame.text)] : [];
      framed.add(place);
      const heading = message.includes(`  at ${place}`) ? [] : [paint('cyan', frame.text)];
      return [...heading, ...codeFrame(frame.location!, paint)];
    });
  }

  function linesOf(shown: ErrorRecord, frames = shown.frames.map(parseFrame)): string[] {
    const [headline = '', ...rest] = messageLines(shown);
    return paragraphs(
      [paint(['bold', 'red'], headline), ...rest, ...propertyLines(shown)],
      shown.compared ? diffLines(shown.compared.actual, shown.compared.expected, paint) : [],
      stackLines(frames, rest),
      ...innerErrors(shown).map(([label, inner]) => [paint('dim', label), ...indented(linesOf(inner))]),
    );
  }

  return linesOf(error, error.frames.length === 0 && fallback ? [frameAt(fallback)] : undefined);
}

export function propertyLines({ properties = [] }: ErrorRecord): string[] {
  return indented(properties.map(printable));
}

export function innerErrors({ errors = [], cause }: ErrorRecord): [label: string, error: ErrorRecord][] {
  const inner = errors.map((error, index): [string, ErrorRecord] => [`Error ${index + 1} of ${errors.length}:`, error]);
  return cause ? [...inner, ['Caused by:', cause]] : inner;
}
