// GitHub Actions reads commands from a job's output, and shows an `::error` beside the line that it names.
import { printable } from '../model/ids';
import { pathInRepository, type Location } from '../model/location';
import { isInPackage } from '../platform/files';
import { parseFrame } from './code-frame';
import { diffLines } from './diff';
import { messageLines } from './error-text';
import { subjectOf } from './failures';
import { titleOf, whereItFailed } from './names';
import type { FailureRecord } from './records';
import { unpainted, type Terminal, type View } from './terminal';

const MAX_LINES = 30;

/** An annotation for each failure. Its path is relative to `workspace`, which is where the repository is. */
export function annotations(terminal: Terminal, workspace: string): View {
  const commands: string[] = [];
  terminal.escape = asText;

  function annotate(title: string, failures: readonly FailureRecord[], file?: string, declared?: Location): void {
    const place =
      placeOf(failures[0], file) ?? declared ?? (file === undefined ? undefined : { file, line: 1, column: 1 });
    const where = place && {
      file: printable(pathInRepository(place.file, workspace)),
      line: place.line,
      col: place.column,
    };
    const properties = Object.entries({ ...where, title }).map(
      ([key, value]) => `${key}=${escaped(String(value), /[%:,]/g)}`,
    );
    const message = failures.flatMap(describe).slice(0, MAX_LINES).join('\n') || 'failed';
    commands.push(`::error ${properties.join(',')}::${escaped(message, /[%\n]/g)}`);
  }

  return {
    report(record) {
      if (record.type === 'failure') annotate(`Error ${subjectOf(record)}`, [record.failure], record.file);
      else if (record.type === 'test-end' && record.status === 'failed')
        annotate(titleOf(record), record.failures ?? [], record.file, record.location);
    },
    end: () => commands.forEach((command) => terminal.unescapedLine(command)),
  };
}

/** Puts a backslash into whatever GitHub would take for a command, in today's form or in the older one. */
function asText(text: string): string {
  return text.replace(/^([^\S\r\n]|\u0085)*(?=::)/gm, '$&\\').replaceAll('##[', '##\\[');
}

function describe(failure: FailureRecord): string[] {
  const { compared } = failure.error;
  return [
    ...(failure.fixture ? [`Failed ${whereItFailed(failure)}:`] : []),
    ...messageLines(failure.error),
    ...(compared ? diffLines(compared.actual, compared.expected, unpainted) : []),
  ];
}

/** The test file's own line if the stack has one, and else the project's. */
function placeOf(failure: FailureRecord | undefined, testFile: string | undefined): Location | undefined {
  const places = failure?.error.frames.flatMap((frame) => parseFrame(frame).location ?? []) ?? [];
  return (
    places.find(({ file }) => file === testFile) ??
    places.find(({ file }) => !isInPackage(file)) ??
    failure?.fixture?.location
  );
}

function escaped(text: string, special: RegExp): string {
  return text.replace(special, (character) => encodeURIComponent(character));
}
