import { stripVTControlCharacters } from 'node:util';
import { printable } from '../model/ids';

/** The lines of a user's message or output, without colours, and with other control characters spelt out. */
export function printableLines(text: string): string[] {
  return stripVTControlCharacters(text)
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.replace(/[^\t]+/g, printable));
}

/** One argument that a shell passes on unchanged. */
export function shellWord(text: string, platform: string = process.platform): string {
  if (/^[\w./][\w./:@+-]*$/.test(text)) return text;
  if (platform === 'win32') {
    // Double quotes work in both of its shells, unless one of them would expand something. Then write for PowerShell.
    return printable(
      /["$`%!\u201c-\u201e]/.test(text) ? `'${text.replace(/['\u2018-\u201b]/g, '$&$&')}'` : `"${text}"`,
    );
  }
  if (printable(text) === text) return `'${text.replaceAll("'", "'\\''")}'`;
  return `$'${printable(text.replace(/['\\]/g, '\\$&'))}'`;
}

export function indented(lines: readonly string[], by = '  '): string[] {
  return lines.map((line) => line && by + line);
}

/** The paragraphs that are not empty, with a blank line between them. */
export function paragraphs(...parts: readonly (readonly string[])[]): string[] {
  return parts.filter((part) => part.length > 0).flatMap((part, index) => (index > 0 ? ['', ...part] : part));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDuration(ms: number): string {
  if (ms < 9.95) return `${ms.toFixed(1)} ms`;
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_995) return `${(ms / 1000).toFixed(2)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}
