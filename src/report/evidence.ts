import type { Evidence, LogExcerpt } from '../model/evidence';
import { printable } from '../model/ids';
import { shortPath } from '../model/location';
import { counted, printableLines } from './text';

const MAX_ARTIFACTS = 10;

/** The lines for each label of a failure. */
export function evidenceLines({ given = [], logs = [], artifacts = [] }: Evidence): [string, readonly string[]][] {
  const paths = artifacts.slice(-MAX_ARTIFACTS).map((path) => printable(shortPath(path)));
  const more = artifacts.length - paths.length;
  return [
    ['given', given],
    ['log', logs.flatMap(logLines)],
    ['artifacts', more > 0 ? [...paths, `(and ${counted(more, 'more file')})`] : paths],
  ];
}

/** For a report that is not ours, and has no column of labels. */
export function evidenceNotes(evidence: Evidence): string[] {
  return evidenceLines(evidence).flatMap(([label, lines]) => lines.map((line) => `${label}: ${line}`));
}

function logLines({ name, lines, isCut }: LogExcerpt): string[] {
  const all = [...(isCut ? ['(earlier lines left out)'] : []), ...lines.flatMap(printableLines)];
  return all.map((line) => `${printable(name)}: ${line}`.trimEnd());
}
